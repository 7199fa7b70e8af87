"""The SICS XML-over-TCP protocol: bytes in, messages out, and no sockets."""

PORT = 6500  # the usual one
LOG_SUFFIX = ".log.gz"  # of the original server's logs
