"""Keyword bidding as an online multiple-choice knapsack (thesis, chapter 4)."""
