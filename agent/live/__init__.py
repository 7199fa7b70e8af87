"""Connections, reconnecting and the record of a live game, for any game."""
