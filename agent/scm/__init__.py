"""TAC SCM's strategies and live client."""
