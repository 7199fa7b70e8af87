"""TAC SCM's vocabulary, wire protocol and log format."""
