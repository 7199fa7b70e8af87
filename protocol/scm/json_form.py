"""SCM as JSON. A row with named fields, such as an RFQ, is an object."""

import contextlib
from functools import cache
from typing import Any, get_type_hints

import msgspec

from protocol.json_form import JsonForm, Table, as_tuples, object_schema
from protocol.read_only import ReadOnlyDict
from protocol.scm.catalog import COMPONENTS, PRODUCTS, SUPPLIERS
from protocol.scm.rows import Order, PriceRange, Rfq
from protocol.scm.view import Inquiry, Outcome, Quote, ScmDecision, ScmView

_ROWS: dict[str, Any] = {
    "rfqs": Rfq,
    "orders": Order,
    "outcomes": Outcome,
    "prices": PriceRange,
    "quotes": Quote,
    "purchases": Order,
}


class ScmJson(JsonForm[ScmView, ScmDecision]):
    view, decision = ScmView, ScmDecision
    catalog = {  # noqa: RUF012
        "products": {number: product._asdict() for number, product in PRODUCTS.items()},
        "components": {number: part._asdict() for number, part in COMPONENTS.items()},
        "suppliers": dict(SUPPLIERS),
    }

    def write_view(self, view: ScmView) -> Table:
        table = msgspec.structs.asdict(view)
        for name, row in _ROWS.items():
            make = _struct_of(row)
            table[name] = [make(*one) for one in table[name]]
        for outcome in table["outcomes"]:
            outcome.rfq = _struct_of(Rfq)(*outcome.rfq)
        for quote in table["quotes"]:
            quote.inquiry = _struct_of(Inquiry)(*quote.inquiry)
        return table

    def read_view(self, table: Table) -> ScmView:
        listed = {name: [_listed(row, one) for one in table[name]] for name, row in _ROWS.items()}
        view = msgspec.convert(table | listed, ScmView, str_keys=True)
        return msgspec.structs.replace(view, stock=ReadOnlyDict(view.stock))

    def write_decision(self, decision: ScmDecision) -> Table:
        table = super().write_decision(decision)
        if isinstance(rows := table.get("inquiries"), list):
            table["inquiries"] = [
                Inquiry(*row)._asdict() if isinstance(row, list) and len(row) in (4, 5) else row
                for row in rows
            ]
        return table

    def _as_in_python(self, table: Table) -> Table:
        if isinstance(offers := table.get("offers"), dict):
            table["offers"] = {_id(key): price for key, price in offers.items()}
        if isinstance(inquiries := table.get("inquiries"), list):
            table["inquiries"] = list(map(_inquiry, inquiries))
        if "production" in table:
            table["production"] = as_tuples(table["production"])
        return table

    def _amend(self, types: Table) -> None:
        as_list = types["Inquiry"]
        for row in (*_ROWS.values(), Inquiry):
            if items := types[row.__name__].get("prefixItems"):
                required = (name for name in row._fields if name not in row._field_defaults)
                properties = dict(zip(row._fields, items, strict=True))
                types[row.__name__] = object_schema(properties, required)
        inquiries = types["ScmDecision"]["properties"]["inquiries"]
        inquiries["items"] = {"anyOf": [inquiries["items"], as_list]}


@cache
def _struct_of(row: Any) -> Any:
    """Encoded as a dict of the row's fields would be, and several times as quick to make."""
    return msgspec.defstruct(row.__name__, row._fields, gc=False)


_hints = cache(get_type_hints)


def _listed(row: Any, table: Table) -> list[object]:
    return [
        _listed(kind, table[name]) if hasattr(kind, "_fields") else table[name]
        for name, kind in _hints(row).items()
    ]


def _id(key: str) -> object:
    for number in (int, float):
        with contextlib.suppress(ValueError):
            return number(key)
    return key


def _inquiry(row: Any) -> object:
    try:
        return Inquiry(**row) if isinstance(row, dict) else Inquiry(*row)
    except TypeError:
        if isinstance(row, dict):  # the game would take its keys for its values
            raise ValueError(
                f"the inquiry {row!r:.120} needs the keys supplier, component, quantity and due, "
                "and may have reserve."
            ) from None
        return row
