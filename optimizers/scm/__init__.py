"""Scheduling and bidding for TAC SCM."""
