"""Accounts, games on the wall clock, competitions, standings and the archive, for any game."""
