"""Explains what is wrong when a user's own `agent.py` hides one of tacbot's packages."""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

PACKAGES = ("agent", "local_server", "optimizers", "predictors", "protocol")
HOME = Path(__file__).resolve().parents[2]


def check_for_clashes() -> None:
    for name in PACKAGES:
        if name in sys.modules:
            origin = getattr(sys.modules[name], "__file__", None)
        else:
            origin = getattr(find_spec(name), "origin", None)
        if origin and Path(origin).resolve().parent != (HOME / name).resolve():
            raise ImportError(
                f"{origin} hides tacbot's own package `{name}`. Rename it, or run it with the "
                "tacbot command (`tacbot play --agents FILE.py`), which loads it privately."
            )
        import_module(name)  # now, so that a file of that name written later cannot hide it
