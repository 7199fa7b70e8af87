"""The strongest Travel agent."""
