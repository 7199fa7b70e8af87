"""How the commands play, show and replay TAC Travel."""
