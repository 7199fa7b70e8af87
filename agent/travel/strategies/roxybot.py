"""RoxyBot-06, the winner of TAC Travel 2006 (thesis, chapter 9)."""

from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from typing import Annotated, ClassVar, Literal

import numpy as np
from msgspec import Meta

from agent.travel.strategies import parts
from agent.travel.strategies.stages import flight_bids, predicted_prices, schedule
from agent.travel.strategies.ticket_bids import ticket_bids, ticket_quotes
from optimizers.kernels.compiled import Floats
from optimizers.travel import saa
from optimizers.travel.problem import BiddingProblem, Plan, likeliest_trips
from predictors.travel.flights import expected_minima
from predictors.travel.history_file import default_history
from predictors.travel.hotels import HotelPredictor
from predictors.travel.tickets import TicketHistory
from protocol.travel.goods import FLIGHTS, GOODS, HOTELS
from protocol.travel.orders import lowest_hotel_bid
from protocol.travel.view import Quote, TravelDecision, TravelView

# The goods before the tickets, which cannot be sold.
UNSOLD = len(FLIGHTS) + len(HOTELS)
_FLIGHTS, _HOTELS = slice(len(FLIGHTS)), slice(len(FLIGHTS), UNSOLD)


@dataclass
class RoxyBot:
    """Predicts prices, then bids for the best average over them (thesis, chapter 9).

    Its three streams: a flight is bought once it is not expected to get cheaper, tickets are bid
    for in every interval, and hotels only in the last interval before a clearing.
    """

    game: ClassVar[str] = "travel"

    rng: np.random.Generator
    history: TicketHistory = field(default_factory=default_history)
    scenarios: Annotated[int, Meta(ge=1, le=10_000)] = 30
    method: Literal["saa*", "saa", "evm"] = "saa*"
    solver: Literal["fast", "exact"] = "fast"
    hotels: Literal["simaa", "tatonnement"] = "simaa"
    clients: Literal["sampled", "expected"] = "sampled"
    distribute: bool = True
    _: KW_ONLY
    flight_predictor: parts.Predictor | None = None
    hotel_predictor: parts.Predictor | None = None
    ticket_predictor: parts.Predictor | None = None
    flight_optimiser: parts.Optimiser | None = None
    hotel_optimiser: parts.Optimiser | None = None
    ticket_optimiser: parts.Optimiser | None = None

    def __post_init__(self) -> None:
        self._hotel_prices: tuple[list[Quote], Floats] | None = None
        self._series = saa.Series()

    def decide(self, view: TravelView) -> TravelDecision:
        problem = self.predict(view)
        wake, stage_end = schedule(view)
        plan, worths = self._optimise(problem, thorough=wake == stage_end)
        flights = flight_bids(view, dict(zip(FLIGHTS, plan.acquired[0].tolist(), strict=False)))
        tickets = ticket_bids(problem, plan, worths, self._tickets_now(view))
        bids = {
            **parts.bids("flight_optimiser", self.flight_optimiser, view, problem, flights),
            **parts.bids("ticket_optimiser", self.ticket_optimiser, view, problem, tickets),
        }
        if wake == stage_end and view.open_hotels:
            rooms = {h: bid for h in view.open_hotels if (bid := plan.hotel_bid(problem, h))}
            bids |= parts.bids("hotel_optimiser", self.hotel_optimiser, view, problem, rooms)
        return TravelDecision(bids, wake, _notes(view, problem, plan))

    def predict(self, view: TravelView) -> BiddingProblem:
        """Today's prices, and scenarios of the future ones."""
        wake, stage_end = schedule(view)
        fares = np.array([view.quotes[flight].ask for flight in FLIGHTS])
        minima = expected_minima(view, wake)
        minima = parts.prices("flight_predictor", self.flight_predictor, view, minima)
        hotels = self._predict_hotels(view, np.minimum(fares, minima))
        buying, selling = self.history.between(stage_end / view.rules.length, 1.0)
        games = self.rng.integers(len(buying), size=len(hotels))
        tickets = np.array([buying[games], selling[games]])
        if self.ticket_predictor and np.isfinite(tickets).all():  # or there is no later
            tickets = parts.prices("ticket_predictor", self.ticket_predictor, view, tickets)
        later = np.zeros((2, len(hotels), len(GOODS)))  # to buy, and to sell
        later[0, :, _FLIGHTS], later[0, :, _HOTELS], later[:, :, UNSOLD:] = minima, hotels, tickets
        problem = problem_of(view, *later)
        return problem.expected() if self.method == "evm" else problem

    def _predict_hotels(self, view: TravelView, flights: Floats) -> Floats:
        """Sampled once for each set of hotel quotes, so that a stage keeps to one plan."""
        quotes = [view.quotes[hotel] for hotel in HOTELS]
        if self._hotel_prices is None or self._hotel_prices[0] != quotes:
            predictor = HotelPredictor(self.hotels, self.clients, self.distribute)
            extremes = len(view.open_hotels) if self.method == "saa*" else 0
            prices = predictor.sample(view, flights, max(self.scenarios - extremes, 1), self.rng)
            if extremes:
                prices = np.vstack([prices, predictor.extremes(view, flights, prices, self.rng)])
            prices = parts.prices("hotel_predictor", self.hotel_predictor, view, prices)
            self._hotel_prices = quotes, np.maximum(prices, [quote.ask for quote in quotes])
        return self._hotel_prices[1]

    def _tickets_now(self, view: TravelView) -> tuple[Floats, Floats]:
        """The best buying and selling prices during this stage of one past game."""
        length = view.rules.length
        buying, selling = self.history.between(view.time / length, schedule(view)[1] / length)
        game = self.rng.integers(len(buying))
        return buying[game], selling[game]

    def _optimise(
        self, problem: BiddingProblem, thorough: bool
    ) -> tuple[Plan, tuple[Floats, Floats]]:
        if self.solver == "exact":
            from optimizers.travel.exact import SaaModel

            with suppress(TimeoutError):  # in a live game
                plan = SaaModel(problem).solve(gap=None)
                return plan, saa.ticket_values(problem, plan)
        return self._series.solve(problem, thorough)


def problem_of(view: TravelView, buy_later: Floats, sell_later: Floats) -> BiddingProblem:
    """The seat's position and today's prices, beside those later ones."""
    ticket_asks, ticket_offers = ticket_quotes(view)
    fares = [view.quotes[flight].ask for flight in FLIGHTS]
    least_bids = [lowest_hotel_bid(view.quotes[hotel].ask) for hotel in HOTELS]
    return BiddingProblem(
        view.clients,
        np.array(view.holdings),
        np.array(view.hqw),
        buy_now=np.array([*fares, *least_bids, *ticket_asks], dtype=np.float64),
        sell_now=np.array([0.0] * UNSOLD + ticket_offers),
        buy_later=buy_later,
        sell_later=sell_later,
        rules=view.rules,
    )


def _notes(view: TravelView, problem: BiddingProblem, plan: Plan) -> dict[str, object]:
    return {
        "expected_score": round(plan.value - plan.churn(problem) - view.cost, 1),
        "gap": round(plan.bound - plan.value, 1),
        "predicted": predicted_prices(
            problem.buy_later[0, _FLIGHTS], problem.buy_later[:, _HOTELS]
        ),
        "trips": likeliest_trips(plan.packages),
    }
