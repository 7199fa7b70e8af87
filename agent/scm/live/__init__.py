"""The client that plays TAC SCM on a server."""
