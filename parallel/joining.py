"""Choosing where work runs: on a team's workers, or on this machine's cores."""

import os
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING

from brinkwatch.errors import InputError

if TYPE_CHECKING:
    from brinkwatch.parallel.team import Team
from brinkwatch.parallel.workers import on_every_core, use_runner


def join_team(redis_url: str) -> "Team":
    """The one way to Celery, which is optional and slow to import."""
    if not (find_spec("celery") and find_spec("redis")):
        raise InputError("A Redis URL needs Celery. Install Brinkwatch with its extra: pip install 'brinkwatch[team]'.")
    from brinkwatch.parallel.team import Team

    return Team(redis_url)


def chosen_team(redis_url: str | None = None) -> "Team | None":
    """The team at `redis_url` or else BRINKWATCH_REDIS_URL, if either is set. Its Redis must answer."""
    if not (url := redis_url or os.environ.get("BRINKWATCH_REDIS_URL")):
        return None
    team = join_team(url)
    team.check_redis()
    return team


def use_team(team: "Team | None") -> None:
    """Share later work among a team's workers or, with no team, among this machine's cores."""
    if team is None:
        use_runner(on_every_core)
        return
    from brinkwatch.parallel.team_scoring import on_team

    use_runner(partial(on_team, team))


def use_every_core(redis_url: str | None = None) -> None:
    """Use every core there is: the team's if `redis_url` or BRINKWATCH_REDIS_URL names one, or else this machine's."""
    use_team(chosen_team(redis_url))
