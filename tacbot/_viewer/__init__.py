"""Gives the browser viewer what needs a replay: films of recorded games, and their pages."""
