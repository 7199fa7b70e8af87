"""Problems in, decisions out. Pure."""
