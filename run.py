"""Runs tacbot or its tests from a checkout, with nothing installed but Python.

    python3 run.py play      any tacbot command
    python3 run.py test      the tests; further arguments go to pytest

The first run installs the locked versions into `.venv`, or into the folder named by TACBOT_ENV.
"""

import os
import subprocess
import sys
import zlib
from pathlib import Path

ROOT = Path(__file__).resolve().parent


def prepared_python() -> str:
    home = Path(os.environ.get("TACBOT_ENV", ROOT / ".venv"))
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    lock, stamp = ROOT / "requirements.lock", home / "tacbot-installed"
    wanted = str(
        zlib.crc32(lock.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT))
    )
    if not stamp.exists() or stamp.read_text() != wanted:
        print(f"Installing tacbot into {home}. This happens once.", file=sys.stderr)
        if not python.exists() or not (home / "pyvenv.cfg").exists():
            subprocess.run([sys.executable, "-m", "venv", str(home)], check=True)
        install = ["-m", "pip", "install", "--quiet", "--constraint", lock.name, "-e", ".[test]"]
        subprocess.run([str(python), *install], cwd=ROOT, stdout=sys.stderr, check=True)
        stamp.write_text(wanted)
    return str(python)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file runs before anything is installed)
        sys.exit("tacbot needs Python 3.11 or later.")
    try:
        python = prepared_python()
    except subprocess.CalledProcessError as error:
        sys.exit(f"The installation failed at: {' '.join(error.cmd)}")
    if arguments[:1] == ["test"]:
        child = subprocess.Popen(
            [python, "-m", "pytest", "-n", "2", "--dist", "worksteal", *arguments[1:]], cwd=ROOT
        )
    else:  # -P keeps a user's own agent.py off the import path
        child = subprocess.Popen([python, "-P", "-m", "tacbot", *arguments])
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:  # the child has had it too, and is closing its journals
            continue


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
