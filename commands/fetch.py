"""`brinkwatch fetch`."""

from typing import Annotated

import typer

from brinkwatch.commands._options import WorkspaceOption, progress_bar
from brinkwatch.errors import InputError


def register(cli: typer.Typer) -> None:
    cli.command()(fetch)


def fetch(
    tickers: Annotated[list[str], typer.Argument(metavar="TICKER...", help="As Yahoo writes them: AAPL, BRK-B.")],
    workspace: WorkspaceOption = None,
    contact: Annotated[str, typer.Option(help="Your name and email address, which the SEC asks for. Remembered.")] = "",
    years: Annotated[int, typer.Option(min=1, max=40, help="Years of prices and rates.")] = 5,
) -> None:
    """Download statements (SEC), prices (Yahoo) and dollar rates (US Treasury). Run it again to update."""
    from brinkwatch.data.sources import fetching
    from brinkwatch.data.workspace import Workspace

    store = Workspace(workspace)
    with progress_bar() as progress:
        fetched = fetching.fetch(tickers, store.snapshot(), contact, years, progress)
    with store.transaction(fetched.note) as transaction:
        changes = fetching.store_fetched(transaction, fetched)
    print(*fetched.lines, f"Stored in {store.folder}: {'; '.join(changes)}.", sep="\n")
    if fetched.failures:
        raise InputError(" ".join([*fetched.failures, "The rest was stored."]))
