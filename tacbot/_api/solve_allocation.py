"""`tacbot.solve_allocation`"""

from pathlib import Path

from optimizers.travel.allocation import Allocation, allocate
from optimizers.travel.allocation_file import read_allocation
from protocol.files import Place


def solve_allocation(file: Place) -> Allocation:
    """As `tacbot solve allocation` does."""
    return allocate(*read_allocation(Path(file)))
