"""The SICS binary transport and the SCM messages: bytes in, messages out, and no sockets."""

PORT = 6502  # the usual one
LOG_SUFFIX = ".slg.gz"  # of the original server's logs
