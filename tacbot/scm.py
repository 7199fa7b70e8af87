"""What a TAC SCM strategy needs: the view, the decision, the catalog, and the bundled agents."""

from agent.scm.public_parts import Forecast, marginal_offers, schedule_orders
from agent.scm.strategies.botticelli import Botticelli
from agent.scm.strategies.champion.strategy import Champion
from agent.scm.strategies.parts import BiddingDay
from agent.scm.strategies.simple import Dummy, Idle
from predictors.scm.reputation import Reputation
from protocol.scm.catalog import COMPONENTS, PRODUCTS, SUPPLIERS
from protocol.scm.made_up import make_view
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
    "Forecast",
    "Idle",
    "Inquiry",
    "Order",
    "Quote",
    "Reputation",
    "Rfq",
    "Rules",
    "ScmDecision",
    "ScmResult",
    "ScmView",
    "make_view",
    "marginal_offers",
    "schedule_orders",
]
