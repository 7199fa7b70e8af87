"""The agents that `tacbot new` copies, one for each game."""
