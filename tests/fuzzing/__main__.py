"""`python -m tests.fuzzing TARGET SECONDS` fuzzes one parser with Atheris (`pip install atheris`).

Later arguments go to libFuzzer. It stops at a crash, an input that takes 10 s, or 1 GB of memory.
"""

import random
import sys
import tempfile
from pathlib import Path

import atheris

# Not the solvers, since numba cannot compile instrumented code.
with atheris.instrument_imports(include=["protocol", "local_server", "tacbot"]):
    from tests.fuzzing.mutation import mutate
    from tests.fuzzing.targets import TARGETS, game_named

    game_named("travel"), game_named("scm")


def either_mutation(data, size, seed):
    rng = random.Random(seed)
    return mutate(data, rng)[:size] if rng.random() < 0.5 else atheris.Mutate(data, size)


name, seconds, *more = sys.argv[1:]
with tempfile.TemporaryDirectory() as corpus:
    for number, sample in enumerate(TARGETS[name].samples()):
        TARGETS[name].run(sample)
        Path(corpus, str(number)).write_bytes(sample)
    limits = [f"-max_total_time={seconds}", "-timeout=10", "-rss_limit_mb=1024", "-max_len=100000"]
    options = [sys.argv[0], *limits, "-print_final_stats=1", *more, corpus]
    atheris.Setup(options, TARGETS[name].run, custom_mutator=either_mutation)
    atheris.Fuzz()
