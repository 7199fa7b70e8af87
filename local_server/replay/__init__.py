"""A recorded game, for any game: its scores, its tables and the viewer's data."""
