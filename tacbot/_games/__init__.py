"""One file for each game, which lists its parts from the packages below."""
