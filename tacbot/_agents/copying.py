"""Copies of strategies in the middle of a game."""

import copy
import pickle
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import cloudpickle

from protocol.errors import BadInput
from protocol.strategy import Strategy
from tacbot._agents.agent_file import AgentFile

AnyStrategy = Strategy[Any, Any]


def copy_strategy(name: str, strategy: AnyStrategy) -> AnyStrategy:
    with _copying(name):
        return copy.deepcopy(strategy)


class PickledStrategies(NamedTuple):
    """With the agents' files, since another process must run them to know their classes."""

    files: Sequence[AgentFile]
    by_seat: dict[int, bytes]

    def load(self) -> dict[int, AnyStrategy]:
        for file in self.files:
            if file.module not in sys.modules:
                file.run()
        return {seat: pickle.loads(data) for seat, data in self.by_seat.items()}


def pickle_strategy(name: str, strategy: AnyStrategy) -> bytes:
    with _copying(name):
        return bytes(cloudpickle.dumps(strategy))


@contextmanager
def _copying(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise BadInput(
            f"The strategy {name} cannot be copied: {str(error).rstrip('.')}. Keep such things "
            "out of its attributes, or give it a `__getstate__` method."
        ) from error
