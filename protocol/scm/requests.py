"""A day's customer RFQs in the forms that their readers need. Every seat sees the same ones."""

from collections.abc import Sequence
from functools import cached_property
from itertools import starmap
from struct import Struct

import numpy as np
from numpy.typing import NDArray

from protocol.scm.catalog import PRODUCTS
from protocol.scm.rows import Rfq

_PACKED = Struct(f"{len(Rfq._fields)}q")


class IndexedRfqs:
    def __init__(self, given: Sequence[Rfq]) -> None:
        self.given = given
        self.by_id = {rfq.id: rfq for rfq in given if rfq.product in PRODUCTS}
        self.rows = tuple(given if len(given) == len(self.by_id) else self.by_id.values())

    @cached_property
    def columns(self) -> NDArray[np.int64]:
        """[field, RFQ], not to be changed."""
        return columns_of(self.rows)


_latest = IndexedRfqs(())


def indexed(rfqs: Sequence[Rfq]) -> IndexedRfqs:
    """It is made once for all the seats, which ask one after another."""
    global _latest
    if (found := _latest).given is not rfqs or not isinstance(rfqs, tuple):
        found = _latest = IndexedRfqs(rfqs)
    return found


def columns_of(rfqs: Sequence[Rfq]) -> NDArray[np.int64]:
    packed = np.frombuffer(b"".join(starmap(_PACKED.pack, rfqs)), np.int64)
    return packed.reshape(-1, len(Rfq._fields)).T.copy()
