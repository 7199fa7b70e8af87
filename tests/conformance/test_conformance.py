"""What every game must do with every strategy."""

import pytest

import tacbot
from tacbot import scm, travel

SEED = 1
# Long enough for hotels to close one after another, and for parts to become PCs that are paid for.
SHORT_RULES = {
    "travel": travel.Rules(length=180, agents=3, rooms=6),
    "scm": scm.Rules(days=20, agents=3),
}


def check(game_name, agent, rules, folder):
    """The agent takes every seat, so that it also has rivals, and ties with them."""

    def play(out, **options):
        seats = [agent] * rules.agents
        return tacbot.play(game_name, agents=seats, seed=SEED, rules=rules, out=out, **options)

    # Only the referee reports faults, and without it an exception would reach us.
    game, again = play(folder / "refereed", keep_going=True), play(folder / "plain")
    assert game.faults == () and game.problems == ()
    assert (game.game, game.seed, len(game.results)) == (game_name, SEED, rules.agents)

    assert again.results == game.results
    assert again.journal.read_bytes().split(b"\n") == game.journal.read_bytes().split(b"\n")

    replayed = tacbot.replay(game.journal, verify=True)
    assert replayed.verification.passed, replayed.verification.message
    assert replayed.problems == ()
    assert (replayed.game, replayed.seed, replayed.results) == (game_name, SEED, game.results)


@pytest.mark.parametrize(
    ("game_name", "agent"),
    [(info.game, info.name) for info in tacbot.agents() if info.package == "tacbot"],
)
def test_it_plays_without_fault_repeats_verifies_and_replays_to_the_same_scores(
    game_name, agent, tmp_path
):
    check(game_name, agent, SHORT_RULES[game_name], tmp_path)
