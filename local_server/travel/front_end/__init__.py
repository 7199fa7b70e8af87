"""The server's end of the Travel protocol."""
