"""Tournaments and comparisons: their schedules, store, statistics and reports."""
