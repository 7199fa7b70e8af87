"""The browser viewer: its pages, and the routes that serve them to spectators."""
