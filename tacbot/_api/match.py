"""`tacbot.Match`: a simulated game that the caller steps."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

from local_server.replay.garbage import seldom_collected
from protocol.chance import checked_seed
from protocol.errors import BadInput
from protocol.files import Place
from protocol.journal import Header, Journal
from protocol.results import SeatResult
from protocol.strategy import Complaint, dismiss_all
from tacbot._agents.agent_file import AgentFile
from tacbot._agents.copying import PickledStrategies, copy_strategy, pickle_strategy
from tacbot._agents.names import Agent
from tacbot._agents.seating import as_list, choose_game, fill_seats, recipes_for

CALLER = "you"  # the name of a seat that the caller plays


class Match:
    """A game in which the caller plays each seat whose agent is None, and can copy it at any turn.

    The arguments are those of `play`. Only the original writes to the journal, and no copy does.
    """

    def __init__(
        self,
        game: str | None = None,
        *,
        agents: Agent | Iterable[Agent | None] | None = None,
        seed: int | None = None,
        rules: object = None,
        days: int | None = None,
        history: Place | None = None,
        out: Place | None = None,
    ) -> None:
        given: list[Any] = as_list(agents)  # type: ignore[arg-type]
        kind = choose_game(game, [agent for agent in given if agent is not None])
        self.game, self.seed, self.rules = (
            kind.name,
            checked_seed(seed),
            kind.load_rules(rules, days),
        )
        seated = ["idle" if agent is None else agent for agent in given]
        own = {len(recipes_for(kind, seated[:n])) for n, one in enumerate(given) if one is None}
        recipes, prices = fill_seats(kind, seated, self.rules.agents), kind.load_history(history)
        self.names = tuple(CALLER if n in own else one.name for n, one in enumerate(recipes))
        self._files = [one.source for one in recipes if isinstance(one.source, AgentFile)]
        self._strategies = {
            n: one.make(self.seed, n, prices) for n, one in enumerate(recipes) if n not in own
        }
        self._match = kind.new_match(self.seed, self.rules)
        header = Header(game=self.game, seed=self.seed, seats=self.names)
        stem = f"{self.game}-seed{self.seed}"
        self._journal = None if out is None else Journal(Path(out), stem, header)
        self._play_others()

    @property
    def over(self) -> bool:
        return self._match.over

    @property
    def time(self) -> float:
        """Seconds since the start in Travel, and the day in SCM."""
        return self._match.time

    @property
    def seat(self) -> int:
        """Whose turn it is."""
        self._check_running()
        return self._match.seat

    @property
    def view(self) -> Any:
        """What that seat sees."""
        self._check_running()
        return self._match.view

    @property
    def results(self) -> list[SeatResult]:
        if not self.over:
            raise BadInput("The match has no results until it is over.")
        return self._match.engine.results(self.names)

    @property
    def journal(self) -> Path | None:
        return self._journal.path if self._journal else None

    def view_of(self, seat: int) -> Any:
        """What any seat would see now, or saw at the end."""
        if seat not in range(len(self.names)):
            raise BadInput(f"The seats are 0 to {len(self.names) - 1}, and none is {seat!r:.40}.")
        return self._match.engine.view(seat)

    @seldom_collected()
    def step(self, decision: object) -> list[str]:
        """Carry out the decision, and play the other seats up to the caller's next turn.

        Gives the notices of whatever in the decision was refused or changed.
        """
        self._check_running()
        complaints: list[Complaint] = []
        self._match.engine.on_complaint = complaints.append
        try:
            self._match.carry_out(decision)
        finally:
            self._match.engine.on_complaint = None
        self._match.next_turn()
        self._play_others()
        return [complaint.text for complaint in complaints]

    def clone(self, reseed: int | None = None) -> Self:
        """A copy with the same past. With `reseed`, all later chance in the world is fresh."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _journal=None)
        twin._strategies = {n: copy_strategy(self.names[n], s) for n, s in self._strategies.items()}
        twin._match = self._match.copy(None if reseed is None else checked_seed(reseed))
        return twin

    def close(self) -> None:
        """Close the journal of a match that will not be finished, and end its agents' programs."""
        dismiss_all(self._strategies.values())
        if self._journal:
            self._journal.__exit__()

    def __copy__(self) -> Self:
        return self.clone()

    def __deepcopy__(self, _: object) -> Self:
        return self.clone()

    def __getstate__(self) -> dict[str, object]:
        packed = {n: pickle_strategy(self.names[n], s) for n, s in self._strategies.items()}
        strategies = PickledStrategies(self._files, packed)
        return vars(self) | {"_journal": None, "_strategies": strategies}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _strategies=state["_strategies"].load())

    def _play_others(self) -> None:
        match = self._match
        while True:
            events = match.engine.take_events()
            if self._journal:
                self._journal.write(events)
            if match.over:
                return self.close()
            if match.seat not in self._strategies:
                return None
            match.step(self._strategies[match.seat].decide(match.view))

    def _check_running(self) -> None:
        if self.over:
            raise BadInput("The match is over, so it is nobody's turn. See its `results`.")
        if self._match.seat in self._strategies:
            name = self.names[self._match.seat]
            raise BadInput(f"The match cannot go on, as {name} was stopped in its turn.")
