"""Turns a name, a file or a class into a strategy, and seats it in a game."""
