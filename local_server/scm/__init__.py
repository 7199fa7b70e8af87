"""The TAC SCM engine and server."""
