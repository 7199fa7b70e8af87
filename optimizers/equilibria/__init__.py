"""Symmetric Bayes-Nash equilibria of discrete auctions (thesis, chapter 3)."""
