"""The 10 components, the 16 products and the 8 suppliers, by their ids on the wire."""

from itertools import product as combinations
from types import MappingProxyType
from typing import NamedTuple


class Component(NamedTuple):
    name: str
    base_price: int


class Product(NamedTuple):
    name: str
    components: tuple[int, ...]
    cycles: int
    base_price: int  # the sum of its components'
    segment: str


COMPONENTS = MappingProxyType(
    {
        100: Component("Pintel CPU 2.0 GHz", 1000),
        101: Component("Pintel CPU 5.0 GHz", 1500),
        110: Component("IMD CPU 2.0 GHz", 1000),
        111: Component("IMD CPU 5.0 GHz", 1500),
        200: Component("Pintel motherboard", 250),
        210: Component("IMD motherboard", 250),
        300: Component("Memory 1 GB", 100),
        301: Component("Memory 2 GB", 200),
        400: Component("Hard disk 300 GB", 300),
        401: Component("Hard disk 500 GB", 400),
    }
)
SUPPLIERS = MappingProxyType(
    {
        "pintel": (100, 101),
        "imd": (110, 111),
        "basus": (200, 210),
        "macrostar": (200, 210),
        "mec": (300, 301),
        "queenmax": (300, 301),
        "watergate": (400, 401),
        "mintor": (400, 401),
    }
)
CPU_SUPPLIERS = ("pintel", "imd")
# A supplier runs one line for each of its components.
LINES = tuple((supplier, part) for supplier, parts in SUPPLIERS.items() for part in parts)
SOURCES = {part: [supplier for supplier, made in LINES if made == part] for part in COMPONENTS}
SEGMENTS = MappingProxyType(
    {"high": (6, 7, 8, 15, 16), "mid": (3, 4, 5, 12, 13, 14), "low": (1, 2, 9, 10, 11)}
)


def _product(number: int, imd: int, fast: int, memory: int, disk: int) -> Product:
    name = f"{'IMD' if imd else 'Pintel'} {2 + 3 * fast}GHz {1 + memory}/{300 + 200 * disk}GB"
    parts = (100 + 10 * imd + fast, 200 + 10 * imd, 300 + memory, 400 + disk)
    price = sum(COMPONENTS[part].base_price for part in parts)
    segment = next(name for name, members in SEGMENTS.items() if number in members)
    return Product(name, parts, 4 + fast + memory + disk, price, segment)


PRODUCTS = MappingProxyType(
    {n: _product(n, *choices) for n, choices in enumerate(combinations((0, 1), repeat=4), 1)}
)
MEAN_CYCLES = sum(product.cycles for product in PRODUCTS.values()) / len(PRODUCTS)
# The share of the products that take each component.
USAGE = {c: sum(c in p.components for p in PRODUCTS.values()) / len(PRODUCTS) for c in COMPONENTS}
BASE_PRICES = {number: product.base_price for number, product in PRODUCTS.items()}
BASE_PRICES |= {number: component.base_price for number, component in COMPONENTS.items()}
