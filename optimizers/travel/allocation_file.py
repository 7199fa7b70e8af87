"""The file that `tacbot solve allocation` reads."""

from pathlib import Path
from typing import Annotated

from msgspec import Meta, Struct

from protocol.settings import read_settings
from protocol.travel.clients import Client

Held = Annotated[int, Meta(ge=0)]
Days = tuple[Held, Held, Held, Held]
NONE = (0, 0, 0, 0)


class Goods(Struct, forbid_unknown_fields=True):
    inflight: Days = NONE
    outflight: Days = NONE
    good: Days = NONE
    cheap: Days = NONE
    events: tuple[Days, Days, Days] = (NONE, NONE, NONE)


class AllocationFile(Struct, forbid_unknown_fields=True):
    clients: Annotated[list[Client], Meta(max_length=64)]
    goods: Goods


def read_allocation(path: Path) -> tuple[list[Client], list[int]]:
    """The clients, and the holdings by `Good`."""
    file = read_settings(path, AllocationFile)
    goods = file.goods
    rows = (goods.inflight, goods.outflight, goods.good, goods.cheap, *goods.events)
    return file.clients, [count for row in rows for count in row]
