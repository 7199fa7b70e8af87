"""Bidding in simultaneous one-shot auctions, for any goods (thesis, chapters 8 and 10)."""
