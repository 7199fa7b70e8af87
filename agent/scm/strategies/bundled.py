"""The bundled SCM strategies, by name."""

from collections.abc import Callable, Mapping

from agent.scm.strategies.botticelli import Botticelli
from agent.scm.strategies.champion.strategy import Champion
from agent.scm.strategies.simple import Dummy, Idle
from agent.scm.strategies.stockpiler import Stockpiler
from agent.scm.strategies.undercutter import Undercutter
from protocol.scm.view import ScmStrategy

STRATEGIES: Mapping[str, Callable[..., ScmStrategy]] = {
    "botticelli": Botticelli,
    "champion": Champion,
    "dummy": Dummy,
    "idle": Idle,
    "stockpiler": Stockpiler,
    "undercutter": Undercutter,
}
