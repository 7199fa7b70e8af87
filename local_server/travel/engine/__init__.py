"""The rules of TAC Travel at work. Nothing here reads a clock or a socket."""
