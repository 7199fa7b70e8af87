"""As much of a seat's view as a hotel predictor reads, for markets that no engine is running."""

from collections.abc import Sequence

from msgspec.structs import replace

from protocol.travel.clients import Client
from protocol.travel.goods import HOTELS
from protocol.travel.rules import Rules
from protocol.travel.state import Ledger
from protocol.travel.view import Quote, TravelView


def market_view(
    rules: Rules, agents: int, clients: Sequence[Client], hotels: Sequence[Quote] = ()
) -> TravelView:
    """The seat knows these clients, and not those of the other agents.

    So a lone agent with everyone's clients predicts with full knowledge.
    """
    ledger = Ledger(1)
    ledger.rules, ledger.accounts[0].clients = replace(rules, agents=agents), tuple(clients)
    for hotel, quote in zip(HOTELS, hotels, strict=False):
        ledger.quotes[hotel] = quote
    return ledger.view(0, 0.0)
