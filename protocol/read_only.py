"""A dict that a strategy cannot change by mistake. Unlike a mapping proxy, it can be pickled."""

from typing import NoReturn, TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")


class ReadOnlyDict(dict[Key, Value]):
    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("a view cannot be changed: work on a copy, such as dict(view.stock)")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (dict(self),)
