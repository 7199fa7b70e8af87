"""How the commands play, show and replay TAC SCM."""
