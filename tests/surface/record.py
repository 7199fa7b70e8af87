"""Records the surface of the installed release: `python -m tests.surface.record [PART ...]`.

Run it once at each release. A part is a sorted list of facts, each a line of text, in
`tests/data/surface/RELEASE/PART.json`. A part that has been recorded is never written again.
"""

import contextlib
import json
import sys
import tempfile
from functools import partial
from importlib import metadata
from pathlib import Path

from tests.surface import commands, python_api, servers

RECORDS = Path(__file__).parent.parent / "data/surface"
BENCHMARKS = (
    *("saa", "travel", "allocation", "hotels", "scm", "marginal"),
    *("tournament", "faults", "cuts", "server", "viewer"),
)
STUDIES = (
    *("mechanism", "equilibria", "keywords", "scheduling", "botticelli"),
    *("marginal", "heuristics", "hotel-prices", "robustness"),
)
QUICK_PARTS = {
    "exports": python_api.exports,
    "agents": python_api.agents,
    "objects": commands.objects,
    "flags": commands.flags,
    "games": commands.games,
    "contests": commands.contests,
    "solvers": commands.solvers,
    "hosting": servers.hosting,
    "routes": servers.routes,
}
SLOW_PARTS = {
    "viewer-data": servers.viewer_data,
    **{f"bench-{name}": partial(commands.bench, name) for name in BENCHMARKS},
    **{f"study-{name}": partial(commands.study, name) for name in STUDIES},
}
PARTS = QUICK_PARTS | SLOW_PARTS


def facts_of(part):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        commands.write_inputs()
        return set(PARTS[part]())


if __name__ == "__main__":
    release = RECORDS / metadata.version("tacbot")
    release.mkdir(parents=True, exist_ok=True)
    for part in sys.argv[1:] or PARTS:
        if not (file := release / f"{part}.json").exists():
            file.write_text(json.dumps(sorted(facts_of(part)), indent=0) + "\n")
            print(f"Recorded {part}.")
