"""Travel as JSON. What Python indexes by `Good` is an object, keyed by the goods' names."""

from collections.abc import Mapping
from dataclasses import replace

import msgspec

from protocol.json_form import JsonForm, Table, as_tuples
from protocol.travel.goods import GOODS, Good
from protocol.travel.view import TravelDecision, TravelView

_GOODS = {str(good): good for good in GOODS}
_BY_GOOD = ("holdings", "bids", "hqw", "quotes", "history")


class TravelJson(JsonForm[TravelView, TravelDecision]):
    view, decision = TravelView, TravelDecision

    def write_view(self, view: TravelView) -> Table:
        table = msgspec.structs.asdict(view)
        return table | {name: dict(zip(_GOODS, table[name], strict=True)) for name in _BY_GOOD}

    def read_view(self, table: Table) -> TravelView:
        listed = {name: [table[name][good] for good in _GOODS] for name in _BY_GOOD}
        return msgspec.convert(table | listed, TravelView)

    def write_decision(self, decision: TravelDecision) -> Table:
        if isinstance(bids := decision.bids, Mapping):
            # A name is no key in Python, so it must not become one by being sent.
            named = {str(Good(k)) if k in GOODS else f"{k!r:.40}": v for k, v in bids.items()}
            decision = replace(decision, bids=named)  # type: ignore[arg-type]
        return super().write_decision(decision)

    def _as_in_python(self, table: Table) -> Table:
        if isinstance(bids := table.get("bids"), dict):
            table["bids"] = {_GOODS.get(k.lower(), k): as_tuples(v) for k, v in bids.items()}
        return table

    def _amend(self, types: Table) -> None:
        types["Good"] = {"enum": list(_GOODS)}
        keyed = {"type": "object", "propertyNames": {"$ref": "#/$defs/Good"}}
        view = types["TravelView"]["properties"]
        for name in _BY_GOOD:
            view[name] = keyed | {
                "minProperties": len(GOODS),
                "additionalProperties": view[name]["items"],
            }
        types["TravelDecision"]["properties"]["bids"] |= keyed
