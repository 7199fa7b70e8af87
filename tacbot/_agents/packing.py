"""An agent packed for another process or machine."""

import hashlib
import io
import pickle
import sys
import sysconfig
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from protocol.errors import BadInput
from tacbot._agents.agent_file import AgentFile
from tacbot._agents.clash import PACKAGES
from tacbot._agents.names import Recipe, find
from tacbot._agents.remote import Launcher
from tacbot._games.game import Game

# Starts the digest of a Python object. Release 0.3 made those otherwise, and with no mark.
PICKLE_DIGEST = "pickle-"

_CACHED = type(lru_cache(len))


@dataclass(frozen=True)
class PackedAgent:
    """With no file, pickle or launcher, the name is enough to find it."""

    name: str
    digest: str = ""  # of the user's code, which tells one version of it from the next
    file: AgentFile | None = None
    pickled: bytes | None = None
    launcher: Launcher | None = None
    spec: str = ""  # as in a `Recipe`

    def unpack(self, game: Game) -> Recipe:
        if self.launcher:
            return Recipe(self.name, self.launcher, {}, "process")
        if self.pickled is None:
            return replace(find(game, self.spec or self.name, self.file), name=self.name)
        try:
            maker = pickle.loads(self.pickled)
        except Exception as error:
            raise _unsendable(self.name, error) from None
        return replace(find(game, maker), name=self.name)


def pack(recipe: Recipe) -> PackedAgent:
    if recipe.source == "bundled":
        return PackedAgent(recipe.name)
    if isinstance(recipe.maker, Launcher):
        return PackedAgent(recipe.name, recipe.maker.digest, launcher=recipe.maker)
    if isinstance(file := recipe.source, AgentFile):
        return PackedAgent(recipe.name, digest_of_file(file), file, spec=recipe.spec)
    digest = PICKLE_DIGEST + digest_of(_dumps(_RepeatablePickler, recipe))
    pickled = None if recipe.source == "installed" else _dumps(_Pickler, recipe)
    return PackedAgent(recipe.name, digest, pickled=pickled)


def digest_of_file(file: AgentFile) -> str:
    return digest_of(ascii([file.text, *file.neighbours.items()]).encode())


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: Any) -> Any:
        """A cached function pickles by name, which a worker cannot look up in a notebook."""
        if isinstance(thing, _CACHED) and _is_users(thing.__module__):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)


class _RepeatablePickler(_Pickler):
    """Leaves out what differs from run to run. Its pickle is only hashed, and never loaded."""

    def persistent_id(self, thing: object) -> object:
        if isinstance(thing, set | frozenset):  # their order
            return sorted(thing, key=ascii)
        if isinstance(thing, dict) and "__package__" in thing:  # where a module's file is
            return {name: value for name, value in thing.items() if name[:2] != "__"}
        return sys.intern(thing) if type(thing) is str else None  # which equal strings are one

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, CodeType):  # a notebook's name for the cell
            return str, (thing.co_code, thing.co_consts, thing.co_names)
        if isinstance(thing, type) and _is_users(thing.__module__):  # cloudpickle's random id
            members = {k: v for k, v in vars(thing).items() if k[:2] != "__" or callable(v)}
            return str, thing.__bases__, members | {"_abc_impl": None}
        return super().reducer_override(thing)


def _dumps(pickler: type[_Pickler], recipe: Recipe) -> bytes:
    """The user's own modules go by value, since a worker may not have them."""
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [m for n, m in sys.modules.copy().items() if _is_users(n) and n not in registered]
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        pickler(packed := io.BytesIO()).dump(recipe.maker)
        return packed.getvalue()
    except Exception as error:
        raise _unsendable(recipe.name, error) from error
    finally:
        for name in cloudpickle.list_registry_pickle_by_value() - registered:
            cloudpickle.unregister_pickle_by_value(sys.modules[name])


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _unsendable(name: str, error: Exception) -> BadInput:
    return BadInput(f"{name} cannot be sent to a worker: {error}. Put it in a file, and name that.")


def _is_users(name: str) -> bool:
    if str(name).partition(".")[0] in ("tacbot", *PACKAGES, *sys.stdlib_module_names):
        return False
    module = sys.modules.get(name)
    facts = vars(module) if isinstance(module, ModuleType) else {}
    own_file = facts.get("__name__") == name and _is_users_file(str(facts.get("__file__")))
    return name == "__main__" or own_file


@cache
def _is_users_file(file: str) -> bool:
    library = any(Path(file).is_relative_to(sysconfig.get_path(k)) for k in ("purelib", "platlib"))
    return file.lower().endswith(".py") and not (library or "site-packages" in Path(file).parts)
