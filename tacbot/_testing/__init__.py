"""What the tests and benchmarks share: a virtual clock and network, a faulty link, a browser."""
