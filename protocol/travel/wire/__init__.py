"""The SICS XML-over-TCP protocol: bytes in, messages out, and no sockets."""
