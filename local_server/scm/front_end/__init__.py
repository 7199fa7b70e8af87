"""The server's end of the SCM protocol."""
