"""TAC Travel's strategies and live client."""
