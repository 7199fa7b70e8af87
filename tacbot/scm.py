"""What a TAC SCM strategy needs: the view, the decision, the catalog, and the bundled agents."""

from agent.scm.botticelli import Botticelli
from agent.scm.champion.strategy import Champion
from agent.scm.parts import BiddingDay
from agent.scm.simple import Dummy, Idle
from protocol.scm.catalog import COMPONENTS, PRODUCTS, SUPPLIERS
from protocol.scm.paperwork import Order, Rfq
from protocol.scm.rules import Rules
from protocol.scm.view import Inquiry, Quote, ScmDecision, ScmView
from tacbot._results import ScmResult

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
