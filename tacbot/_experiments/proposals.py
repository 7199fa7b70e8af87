"""Optuna's part in a search: which settings to try next."""

from collections.abc import Iterable, Sequence
from typing import Any

from protocol.errors import BadInput
from tacbot._experiments.ranges import Choices, Range
from tacbot._experiments.variants import Setting

AT_RANDOM = 16  # candidates, before the scores guide the choice


class Proposer:
    def __init__(self, ranges: Sequence[Range]) -> None:
        try:
            import optuna
        except ImportError:
            raise BadInput('tune needs Optuna. In the checkout: pip install ".[tune]"') from None
        self._optuna, self._ranges = optuna, ranges
        self._space = {one.option: self._distribution(one) for one in ranges}

    def propose(
        self, count: int, seed: int, tried: Iterable[tuple[Setting, float]]
    ) -> list[Setting]:
        """A fresh study each time, because new games change what the old candidates are worth."""
        optuna = self._optuna
        sampler = optuna.samplers.TPESampler(seed=seed, n_startup_trials=AT_RANDOM)
        verbosity = optuna.logging.get_verbosity()
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        try:
            study = optuna.create_study(direction="maximize", sampler=sampler)
        finally:
            optuna.logging.set_verbosity(verbosity)
        for setting, gain in tried:
            params = self._params(setting)
            study.add_trial(
                optuna.create_trial(params=params, distributions=self._space, value=gain)
            )
        return [self._setting(study.ask(self._space).params) for _ in range(count)]

    def _distribution(self, one: Range) -> Any:
        kinds = self._optuna.distributions
        if isinstance(one, Choices):
            return kinds.CategoricalDistribution(one.choices)
        if one.whole:
            return kinds.IntDistribution(int(one.low), int(one.high), one.log)
        return kinds.FloatDistribution(one.low, one.high, one.log)

    def _params(self, setting: Setting) -> dict[str, Any]:
        return {
            one.option: (str if isinstance(one, Choices) else int if one.whole else float)(
                setting[one.option]
            )
            for one in self._ranges
        }

    def _setting(self, params: dict[str, Any]) -> Setting:
        return {
            r.option: params[r.option] if isinstance(r, Choices) else r.text(params[r.option])
            for r in self._ranges
        }
