"""How much memory a benchmark took."""

import sys


def peak_megabytes(of_children: bool = False) -> float | None:
    """The most that this process, or any child that has ended, has held. Windows does not tell."""
    if sys.platform == "win32":
        return None
    import resource

    peak = resource.getrusage(
        resource.RUSAGE_CHILDREN if of_children else resource.RUSAGE_SELF
    ).ru_maxrss
    return peak / (1 << 20 if sys.platform == "darwin" else 1 << 10)
