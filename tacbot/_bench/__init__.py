"""Benchmarks. Each measures its baseline in the same run, and reports a ratio."""
