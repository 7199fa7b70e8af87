"""Tries a program on a game's first view, since it does not say whether it can play that game."""

from dataclasses import replace

from protocol.strategy import dismiss_all
from tacbot._agents.agent_process import AgentFailed, Limits
from tacbot._agents.program import Program


def failure_at_first_view(program: Program, limits: Limits) -> AgentFailed | None:
    """One that ends it. Raises BadInput if it cannot be started."""
    game, strategy = program.game, replace(program, echo=False)(0, None, limits)
    try:
        strategy.decide(game.new_match(0, game.rules()).view)
    except AgentFailed as failure:
        return None if failure.kind == "refused" else failure
    finally:
        dismiss_all([strategy])
    return None
