"""Strategies, and the client that runs one on a live server."""
