"""What the browser's scripts ask for beside Dash's callbacks. Like those, each request passes the front door."""

from functools import cache

import plotly
from flask import Blueprint, Response, jsonify, request
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from brinkwatch.errors import InputError
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import firm_options
from brinkwatch.pages.shared.live import frame

routes = Blueprint("scripts", __name__)
_plotly_script = cache(get_plotlyjs)


@routes.get("/_live/<slider>/", defaults={"page": ""})
@routes.get("/_live/<slider>/<page>")
def _live_frame(slider: str, page: str) -> Response:
    shown = frame(f"/{page}", slider, request.args.to_dict(flat=False))
    return Response(to_json_plotly(shown), mimetype="application/json")


@routes.get("/_firms")
def _firms() -> Response:
    """For the menu's search box. `pages` names the page of each firm that is known only by its bonds or CDS."""
    try:
        snapshot = session.snapshot()
        options, pages = dict(firm_options(snapshot)), {}
        for table, path in (("bonds", "/bonds"), ("cds", "/spreads")):
            for firm in snapshot.firms_in(table):
                if firm not in options:
                    options[firm], pages[firm] = firm, path
    except InputError:
        return jsonify(values=[], labels=[], problem="The firms cannot be listed until the workspace is repaired.")
    return jsonify(values=list(options), labels=list(options.values()), pages=list(pages.items()))


@routes.get("/_plotly.js")
def _plotly() -> Response:
    response = Response(_plotly_script(), mimetype="text/javascript")
    response.set_etag(plotly.__version__)
    response.cache_control.no_cache = True
    response.make_conditional(request)
    return response
