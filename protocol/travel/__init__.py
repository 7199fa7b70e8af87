"""TAC Travel's vocabulary, wire protocol and log format."""
