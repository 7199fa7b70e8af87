"""Many games, on many processes: tournaments and paired comparisons."""
