"""The rules of TAC SCM at work. Nothing here reads a clock or a socket."""
