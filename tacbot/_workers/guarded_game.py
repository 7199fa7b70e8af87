"""Plays one game in this process, with every seat behind a guard."""

import random
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

import numpy as np

from local_server.replay.garbage import seldom_collected
from protocol.chance import strategy_seed
from protocol.errors import BadInput
from protocol.journal import Header
from protocol.results import GameResult
from protocol.strategy import Complaint, dismiss_all
from tacbot._agents.agent_process import AgentFailed
from tacbot._agents.packing import PackedAgent
from tacbot._agents.simulation import open_journal
from tacbot._workers.guard import Guard
from tacbot._workers.jobs import GameJob, JournalOpened, Listener, Outcome, SeatRecord, Turn


@seldom_collected()
def play_guarded(
    job: GameJob, tell: Listener, clock: Callable[[], float] = perf_counter
) -> Outcome:
    # Strategies are to use their own generators, but a beginner's repeats too.
    random.seed(shared := strategy_seed(job.seed, -1))
    np.random.seed(shared % 2**32)
    guards: list[Guard] = []
    try:
        guards.extend(_take_seat(job, seat, tell, clock) for seat in range(len(job.seats)))
        return _play(job, guards, tell)
    finally:
        dismiss_all([guard.strategy for guard in guards])


def _play(job: GameJob, guards: list[Guard], tell: Listener) -> Outcome:
    game, names = job.game, tuple(agent.name for agent in job.seats)
    forfeits = dict(job.forfeits)

    def complain(complaint: Complaint) -> None:
        tell(complaint)
        if complaint.refused:
            guards[complaint.seat].note("refused", complaint.time, complaint.text)

    def decide(guard: Guard) -> object:
        if guard.seat in forfeits and guard.turns + 1 >= forfeits[guard.seat].turn:
            return guard.give_up(forfeits.pop(guard.seat), game.strategies["idle"]())
        return guard.decide(match.view)

    tell(Turn(None))
    match = game.new_match(job.seed, job.rules)
    engine, match.engine.on_complaint = match.engine, complain
    with open_journal(job.out, Header(game=game.name, seed=job.seed, seats=names)) as journal:
        engine.reporting = bool(journal)
        if journal:
            tell(JournalOpened(journal.path))
        while not match.over:
            match.carry_out(decide(guards[match.seat]))  # reading it may run the agent's code
            tell(Turn(None))
            match.next_turn()
            events = engine.take_events()
            if journal:
                journal.write(events)
    dismiss_all([guard.strategy for guard in guards])
    for guard in guards:
        guard.finish(match.time)
    faults = tuple(fault for guard in guards for fault in guard.faults.values())
    path = journal.path if journal else None
    return Outcome(
        GameResult(game.name, job.seed, path, engine.results(names), faults=faults),
        [
            SeatRecord(engine.parts(g.seat), engine.variates(g.seat), g.thinking, g.longest)
            for g in guards
        ],
        engine.overpayments(),
    )


def _take_seat(job: GameJob, seat: int, tell: Listener, clock: Callable[[], float]) -> Guard:
    """A seat whose strategy cannot be made stays idle."""
    game, agent = job.game, job.seats[seat]
    guard = Guard(agent.name, job.seed, seat, tell, game.time_of, game.strategies["idle"](), clock)
    if seat in job.forfeits and job.forfeits[seat].turn == 0:
        return guard
    tell(Turn(seat))
    try:
        recipe = agent.unpack(game) if isinstance(agent, PackedAgent) else agent
        guard.strategy = replace(recipe, limits=job.limits).make(job.seed, seat, job.history)
    except AgentFailed as failure:
        guard.raised(0.0, failure, failure.kind)
    except Exception as error:
        if job.strict or (isinstance(error, BadInput) and error.__cause__ is None):
            raise  # not the agent's own failure: a worker may lack the package that offers it
        guard.raised(0.0, error.__cause__ or error, "unmade")
    return guard
