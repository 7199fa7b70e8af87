"""The client that plays TAC Travel on a server."""
