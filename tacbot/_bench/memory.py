"""How much memory a benchmark took."""

import sys


def peak_megabytes() -> float | None:
    """The most that this process has held so far. Windows does not tell."""
    if sys.platform == "win32":
        return None
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1 << 20 if sys.platform == "darwin" else 1 << 10)
