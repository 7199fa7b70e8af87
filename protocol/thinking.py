"""Asks a strategy for its decision in a live game, without holding up the event loop."""

import asyncio
import threading
from concurrent.futures import Future
from typing import TypeVar

from protocol.clock import VirtualTime
from protocol.log import log
from protocol.strategy import InAnotherProcess, NoDecision, Strategy
from protocol.time_limit import time_limit

View = TypeVar("View")

# The rest is for a solver that overruns, for the work after it, and for the network.
SOLVING_SHARE = 0.6


async def think(strategy: Strategy[View, object], view: View, seconds: float) -> object:
    """The decision, or the exception that the strategy raised, which then costs it that turn.

    It is of use for `seconds`, of which exact models get a share. The thread is a daemon, so that
    a strategy that never returns cannot block Ctrl-C.
    """

    def decide() -> object:
        try:
            with time_limit(SOLVING_SHARE * seconds, best_so_far=True):
                return strategy.decide(view)
        except (Exception, SystemExit) as error:
            if isinstance(strategy, InAnotherProcess):  # a traceback of this one would tell nothing
                for line in f"the strategy failed:\n{error}".split("\n"):
                    log.error(line)
                return NoDecision(str(error).rpartition("\n")[2].removesuffix("."))
            log.exception("the strategy failed")
            return error

    if isinstance(loop := asyncio.get_running_loop(), VirtualTime):
        return await loop.run_in_executor(None, decide)
    outcome: Future[object] = Future()
    outcome.set_running_or_notify_cancel()
    threading.Thread(target=lambda: outcome.set_result(decide()), daemon=True).start()
    return await asyncio.wrap_future(outcome)
