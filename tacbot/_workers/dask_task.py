"""What runs on a Dask worker. Each job has a referee, so a broken agent harms no Dask worker."""

import pickle
import platform
from importlib import metadata
from typing import Any

import numpy as np

from protocol.errors import TacError
from tacbot._workers.referee import Referee

# Seeds repeat only where these are alike.
PACKAGES = ("tacbot", "numpy")


_REFEREE = Referee()  # on a Dask worker; its processes serve one task after another


def play_here(task: bytes, expected: dict[str, str]) -> Any:
    if (here := versions()) != expected:
        raise TacError(f"A Dask worker has {here}, and this machine {expected}. Make them alike.")
    return _REFEREE.play(pickle.loads(task))


def versions() -> dict[str, str]:
    return {name: metadata.version(name) for name in PACKAGES}


def dismiss_idle() -> None:
    _REFEREE.dismiss_idle()


def processor() -> str:
    """NumPy picks its arithmetic by these, and its last digits can steer a game."""
    vectors = np.show_config("dicts")["SIMD Extensions"].get("found", [])
    return " ".join([platform.system(), platform.machine(), *vectors])
