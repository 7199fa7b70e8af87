"""The agents' accounts."""

from collections import defaultdict
from collections.abc import Callable

from protocol.scm.events import Account, BankStatus, Booked
from protocol.scm.rules import Rates, Rules


class Bank:
    def __init__(
        self, rules: Rules, rates: Rates, emit: Callable[[Booked | BankStatus], None]
    ) -> None:
        self.balances = [0] * rules.agents
        self._rules, self._rates, self._emit = rules, rates, emit
        self._entries: dict[tuple[int, Account], list[tuple[int, int]]] = defaultdict(list)
        # For the next status, by seat.
        self._penalties: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._denied: dict[int, list[int]] = defaultdict(list)

    def book(self, seat: int, account: Account, amount: int, order: int = 0) -> None:
        if amount:
            self.balances[seat] += amount
            self._entries[seat, account].append((order, amount))
        if account == "penalties":
            self._penalties[seat].append((order, -amount))

    def note_refusal(self, seat: int, order: int) -> None:
        self._denied[seat].append(order)

    def post(self, day: int) -> None:
        """Report the entries since the last call, an event for each seat and account."""
        for (seat, account), entries in self._entries.items():
            self._emit(Booked(day, seat, account, tuple(entries)))
        self._entries.clear()

    def add_interest(self) -> None:
        for seat, balance in enumerate(self.balances):
            self.book(seat, "interest", self._rates.interest(balance, self._rules))

    def send_statuses(self, day: int) -> None:
        self.post(day)
        for seat, balance in enumerate(self.balances):
            penalties, denied = self._penalties.pop(seat, ()), self._denied.pop(seat, ())
            self._emit(BankStatus(day, seat, balance, tuple(penalties), tuple(denied)))
