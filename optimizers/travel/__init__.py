"""Allocation and bidding for TAC Travel."""
