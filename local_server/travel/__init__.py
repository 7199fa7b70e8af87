"""The TAC Travel engine and server."""
