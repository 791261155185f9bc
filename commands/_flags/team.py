"""The option that sends work to a team's workers."""

from typing import Annotated

import typer

RedisOption = Annotated[
    str | None,
    typer.Option(
        "--redis",
        metavar="URL",
        envvar="BRINKWATCH_REDIS_URL",
        help="The Redis of your team's workers. Use the variable for a URL with a password.",
    ),
]
