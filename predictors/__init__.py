"""Observations in, prices or scenarios out. Pure."""
