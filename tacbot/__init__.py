"""An agent and a game server for the Trading Agent Competition.

`tacbot` does what the command does, and `tacbot.travel` and `tacbot.scm` have what strategies need.
"""

import lazy_loader

from tacbot._agents.clash import check_for_clashes

check_for_clashes()

# `__init__.pyi` lists the exports. Each is imported when first used, as few programs need them all.
__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name not in ("envs", "scm", "travel")]
