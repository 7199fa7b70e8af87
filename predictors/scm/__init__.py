"""Demand, chances of winning, and component prices and arrivals for TAC SCM."""
