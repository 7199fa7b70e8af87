"""An agent packed for another process or machine."""

import hashlib
import io
import pickle
import sys
import sysconfig
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any

import cloudpickle
import numpy as np

from protocol.errors import BadInput
from tacbot._agents.agent_file import AgentFile
from tacbot._agents.clash import PACKAGES
from tacbot._agents.names import Recipe, find
from tacbot._games.game import Game

_CACHED = type(lru_cache(len))


@dataclass(frozen=True)
class PackedAgent:
    """With neither a file nor a pickle, the name is enough to find it."""

    name: str
    digest: str = ""  # of the user's code, which tells one version of it from the next
    file: AgentFile | None = None
    pickled: bytes | None = None
    recipe: Recipe | None = None  # for a game that stays in this process

    def open(self, game: Game) -> Recipe:
        if self.pickled is None:
            return self.recipe or find(game, self.name, self.file)
        try:
            maker = pickle.loads(self.pickled)
        except Exception as error:
            raise _unsendable(self.name, error) from None
        return replace(find(game, maker), name=self.name)


def pack(recipe: Recipe) -> PackedAgent:
    if isinstance(file := recipe.source, AgentFile):
        return PackedAgent(recipe.name, _digest([file.text, *file.neighbours.items()]), file)
    if recipe.source == "bundled":
        return PackedAgent(recipe.name)
    survey = _Survey()
    digest = _digest(list(survey.facts(recipe.maker)))
    if recipe.source == "installed":
        return PackedAgent(recipe.name, digest)
    # The user's own modules go by value, since the worker may not have them.
    modules = survey.modules - cloudpickle.list_registry_pickle_by_value()
    try:
        for name in modules:
            cloudpickle.register_pickle_by_value(sys.modules[name])
        _Pickler(packed := io.BytesIO()).dump(recipe.maker)
        return PackedAgent(recipe.name, digest, pickled=packed.getvalue())
    except Exception as error:
        raise _unsendable(recipe.name, error) from error
    finally:
        for name in modules:
            cloudpickle.unregister_pickle_by_value(sys.modules[name])


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: Any) -> Any:
        """A cached function pickles by name, which a worker cannot look up in a notebook."""
        if isinstance(thing, _CACHED) and _is_users(thing.__module__):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _unsendable(name: str, error: Exception) -> BadInput:
    return BadInput(f"{name} cannot be sent to a worker: {error}. Put it in a file, and name that.")


def _digest(facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:16]


def _is_users(module: str | None) -> bool:
    if not module or module.partition(".")[0] in ("tacbot", *PACKAGES, *sys.stdlib_module_names):
        return False
    file = Path(getattr(sys.modules.get(module), "__file__", None) or "")
    library = any(file.is_relative_to(sysconfig.get_path(kind)) for kind in ("purelib", "platlib"))
    return module == "__main__" or not (library or "site-packages" in file.parts)


class _Survey:
    """Walks an agent's code and the values that it uses. A pickle differs from run to run."""

    def __init__(self) -> None:
        self.modules: set[str] = set()  # the user's own
        self._seen: dict[int, object] = {}

    def facts(self, thing: Any) -> Iterator[object]:
        if isinstance(thing, str | bytes | int | float | None):
            yield thing
        elif isinstance(thing, set | frozenset):
            yield sorted(ascii(list(self.facts(item))) for item in thing)
        elif isinstance(thing, tuple) or id(thing) not in self._seen:
            self._seen[id(thing)] = thing  # kept, so that nothing else gets its id
            for part in self._parts(thing):
                yield from self.facts(part)

    def _parts(self, thing: Any) -> list[Any]:
        if isinstance(thing, list | tuple | deque):
            return list(thing)
        if isinstance(thing, range | PurePath):
            return [str(thing)]
        if isinstance(thing, _CACHED):
            return [thing.__wrapped__]
        if isinstance(thing, Mapping):
            return list(thing.items())
        if isinstance(thing, partial):
            return [thing.func, thing.args, thing.keywords]
        if isinstance(thing, np.ndarray | np.generic):
            return [thing.tolist()]
        if isinstance(thing, CodeType):
            return [thing.co_code, thing.co_consts, thing.co_names]
        if isinstance(thing, staticmethod | classmethod | property):
            return [getattr(thing, "__func__", None), getattr(thing, "fget", None)]
        if not isinstance(thing, type | FunctionType | ModuleType):
            own = _is_users(type(thing).__module__) or isinstance(thing, SimpleNamespace)
            return [type(thing), getattr(thing, "__dict__", None) if own else None]
        module = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__
        if not _is_users(module):
            return [module, thing.__name__]
        self.modules |= {module} & sys.modules.keys() - {"__main__"}
        if isinstance(thing, FunctionType):
            return _parts_of_function(thing)
        members = {k: v for k, v in vars(thing).items() if k[:2] != "__" or callable(v)}
        return [getattr(thing, "__bases__", ()), members]


def _parts_of_function(function: FunctionType) -> list[Any]:
    names, codes = list[str](), [function.__code__]
    for code in codes:
        names += code.co_names
        codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, used, cells]
