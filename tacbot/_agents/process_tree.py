"""A process with all that it starts: their memory, and their end."""

import contextlib
import subprocess
import sys
from typing import Any

import psutil

# Each waits for a line, or for the end of its input, and then kills the tree.
_KILL_GROUP = 'read line; kill -s KILL -- "-$0"'
_KILL_ON_WINDOWS = "set /p line= & taskkill /f /t /pid {}"
# Options of `Popen` that put a process out of the reach of Ctrl-C, at the head of a group.
OWN_GROUP: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}


class ProcessTree:
    """Except on Windows, its root must lead a process group.

    A small shell does the killing, so that it is done even if this process is itself killed.
    """

    def __init__(self, pid: int) -> None:
        self._root = psutil.Process(pid)
        self._descendants: set[psutil.Process] = set()  # remembered, as they may leave the group
        windows = sys.platform == "win32"
        self._killer = subprocess.Popen(
            _KILL_ON_WINDOWS.format(pid) if windows else ["/bin/sh", "-c", _KILL_GROUP, str(pid)],
            shell=windows,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **OWN_GROUP,
        )

    def find_descendants(self) -> None:
        """This reads every process's entry, which takes a millisecond or more."""
        with contextlib.suppress(psutil.Error):
            living = {one for one in self._descendants if one.is_running()}
            self._descendants = living | set(self._root.children(recursive=True))

    def megabytes(self) -> float:
        """What is resident. A limit on address space would stop Java and Node from starting."""
        total = 0
        for process in (self._root, *self._descendants):
            with contextlib.suppress(psutil.Error):
                total += process.memory_info().rss
        return total / 2**20

    def has_exited(self) -> bool:
        """The root is not reaped, so no other process can get its id before `kill`."""
        try:
            return bool(self._root.status() == psutil.STATUS_ZOMBIE)
        except psutil.Error:
            return True

    def terminate(self) -> None:
        with contextlib.suppress(psutil.Error):
            self._root.terminate()

    def kill(self) -> None:
        self._killer.communicate(b"\n")
        for process in (self._root, *self._descendants):
            with contextlib.suppress(psutil.Error):
                process.kill()
