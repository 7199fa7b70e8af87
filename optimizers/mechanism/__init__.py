"""Sharing identical items that the agents own together (thesis, chapter 2)."""
