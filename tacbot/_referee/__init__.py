"""Plays games in worker processes, where a broken agent can harm only itself."""
