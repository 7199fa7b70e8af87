"""What a TAC SCM strategy needs: the view, the decision, the catalog, and the bundled agents."""

from agent.scm.strategies.botticelli import Botticelli
from agent.scm.strategies.champion.strategy import Champion
from agent.scm.strategies.parts import BiddingDay
from agent.scm.strategies.simple import Dummy, Idle
from protocol.scm.catalog import COMPONENTS, PRODUCTS, SUPPLIERS
from protocol.scm.results import ScmResult
from protocol.scm.rows import Order, Rfq
from protocol.scm.rules import Rules
from protocol.scm.view import Inquiry, Quote, ScmDecision, ScmView

__all__ = [
    "COMPONENTS",
    "PRODUCTS",
    "SUPPLIERS",
    "BiddingDay",
    "Botticelli",
    "Champion",
    "Dummy",
    "Idle",
    "Inquiry",
    "Order",
    "Quote",
    "Rfq",
    "Rules",
    "ScmDecision",
    "ScmResult",
    "ScmView",
]
