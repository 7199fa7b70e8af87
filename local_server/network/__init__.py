"""Listeners, connections and their limits, for any game."""
