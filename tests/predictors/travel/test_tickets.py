import numpy as np
import pytest

from predictors.travel.history_file import default_history, encode_history, read_history
from predictors.travel.tickets import TicketHistory
from protocol.errors import BadInput
from protocol.files import File
from protocol.travel.events import Quoted, Started, Traded
from protocol.travel.goods import Good
from protocol.travel.rules import STANDARD

TICKET = Good.WRESTLING_1
GAME = [
    Started(0, STANDARD),
    Quoted(100, TICKET, 60, 0),
    Quoted(105, TICKET, 120, 30),
    Traded(300, TICKET, 0, 1, 1, 110, 1),
    Quoted(400, TICKET, 0, 115),
    Quoted(500, TICKET, 0, 0),
]


@pytest.mark.parametrize(
    ("start", "end", "buy", "sell"),
    [
        (0, 90, 200, 0),
        (0, 540, 60, 115),
        (120, 290, 120, 30),
        (120, 540, 110, 115),
        (510, 540, 110, 110),
        (540, 540, np.inf, 0),
    ],
)
def test_later_prices_are_the_best_of_quotes_and_last_trades(start, end, buy, sell):
    buying, selling = TicketHistory().with_game(GAME).between(start / 540, end / 540)
    assert (buying[0, 0], selling[0, 0]) == (buy, sell)


def test_a_seat_learns_trades_from_the_quotes_last_price():
    history = TicketHistory().with_game([Quoted(10, TICKET, 0, 0, last=77)])
    assert [prices[0, 0] for prices in history.between(0.5, 1)] == [77, 77]


def test_only_the_last_40_games_are_kept():
    history = TicketHistory()
    for price in range(1, 46):
        history = history.with_game([Quoted(0, TICKET, price, 0)])
    assert history.between(0, 1)[0][:, 0].tolist() == list(range(6, 46))


def test_a_history_survives_its_file():
    history = TicketHistory().with_game(GAME)
    again = read_history(File("f", encode_history(history)))
    assert (again.games == history.games).all()


def test_a_damaged_history_names_the_line():
    text = encode_history(TicketHistory()).decode() + "[[[1]]]\n"
    with pytest.raises(BadInput, match="line 2"):
        read_history(File("f", text.encode()))


def test_the_shipped_history_has_40_games_with_trading_in_them():
    assert len(default_history()) == 40
    assert default_history().between(0, 1)[0].mean() < 100
