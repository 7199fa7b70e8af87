"""A page's news. It is worked out once for all who are looking, and not while none is."""

import asyncio
from collections.abc import AsyncGenerator, Awaitable, Callable, Mapping

from protocol.clock import monotonic

REFRESH_SECONDS = 1.0
# A proxy closes a connection that is silent for a minute or so.
LONGEST_SILENCE_SECONDS = 20


class Feed:
    def __init__(self, parts: Callable[[], Awaitable[Mapping[str, str]]]) -> None:
        """Each part is in JSON."""
        self._work_out = parts
        self._parts: Mapping[str, str] = {}
        self._due, self._refreshing = 0.0, asyncio.Lock()

    async def messages(self) -> AsyncGenerator[str, None]:
        """Each has the parts that have changed."""
        told: dict[str, str] = {}
        last = monotonic()
        while True:
            async with self._refreshing:
                if monotonic() >= self._due:
                    self._parts = await self._work_out()
                    self._due = monotonic() + REFRESH_SECONDS / 2
            changed = {name: part for name, part in self._parts.items() if told.get(name) != part}
            if changed or monotonic() > last + LONGEST_SILENCE_SECONDS:
                told, last = told | changed, monotonic()
                yield "{" + ",".join(f'"{name}":{part}' for name, part in changed.items()) + "}"
            await asyncio.sleep(REFRESH_SECONDS)
