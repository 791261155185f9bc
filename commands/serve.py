"""`brinkwatch serve`."""

import gc
import logging
import select
import threading
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from brinkwatch.commands._flags.team import RedisOption
from brinkwatch.commands._options import WorkspaceOption, tell

THREADS = 8
# A browser keeps six open, so waitress's usual 100 would turn away the seventeenth analyst.
CONNECTIONS = 600
# On Windows, Python watches at most 512 sockets.
_CONNECTIONS_WITHOUT_POLL = 500


def serve(
    workspace: WorkspaceOption = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
    users: Annotated[
        Path | None,
        typer.Option(metavar="FILE", envvar="BRINKWATCH_USERS", help="Require sign-in; see `brinkwatch users`."),
    ] = None,
    user_header: Annotated[
        str | None, typer.Option(metavar="NAME", help="The header in which a trusted proxy names the user.")
    ] = None,
    trusted_proxy: Annotated[
        list[str] | None, typer.Option(metavar="IP", help="The address of your proxy. May be repeated.")
    ] = None,
    public_url: Annotated[
        list[str] | None, typer.Option(metavar="URL", help="The address that people open. May be repeated.")
    ] = None,
    redis: RedisOption = None,
) -> None:
    """Serve the dashboard."""
    import waitress

    from brinkwatch.app import create_app
    from brinkwatch.data.integrity import DamageError
    from brinkwatch.data.workspace import Workspace
    from brinkwatch.parallel.joining import chosen_team
    from brinkwatch.server.auth.access import access_for, is_loopback
    from brinkwatch.server.listening import own_port

    access = access_for(host, Workspace(workspace).folder, users, user_header, trusted_proxy or (), public_url or ())
    try:
        Workspace(workspace).snapshot()  # A workspace that cannot be opened is reported here, not on a page.
    except DamageError as error:
        tell(f"Warning: {error}")
    app = create_app(workspace, access, chosen_team(redis))
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = waitress.create_server(
        app.server,
        sockets=[own_port(host, port)],
        threads=THREADS,
        ident="Brinkwatch",
        connection_limit=CONNECTIONS if hasattr(select, "poll") else _CONNECTIONS_WITHOUT_POLL,
        asyncore_use_poll=True,
        # Waitress would put the forwarded address in place of the proxy's, and sign-in needs both.
        clear_untrusted_proxy_headers=False,
    )
    url = f"http://{f'[{host}]' if ':' in host else host}:{server.effective_port}/"
    tell(f"Brinkwatch is at {url} (Ctrl+C stops it)")
    if access.origins:
        tell(f"People sign in at {', '.join(sorted(access.origins))}")
    if not is_loopback(host) and not access.is_behind_tls:
        tell("Warning: without TLS, passwords and data cross the network unencrypted. Put an https proxy in front.")
    if not no_browser and not access.origins:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    gc.freeze()  # The loaded code lives for good, and searching it for garbage would pause a slider.
    server.run()


def register(cli: typer.Typer) -> None:
    cli.command()(serve)
