"""Saving a page's form, or pressing its button, without a browser."""

import uuid
from unittest.mock import patch
from urllib.parse import parse_qs, urlsplit

import dash

from brinkwatch.errors import InputError
from brinkwatch.pages.shared import forms, session
from support.pages import Shown, plans_in, rendered


class Desk:
    """One analyst's page on a workspace. A write gives its message, or raises InputError if it is refused."""

    def __init__(self, workspace, link):
        self.workspace, self.link, self.asked = workspace, link, {}
        with patch.object(session, "_served", workspace):
            self.shown = rendered(link, session.snapshot())

    def opened(self, form):
        return self._plan(form)["opened"]

    def _plan(self, form, field=None):
        plans = plans_in(self.shown, "data-form")
        return next(plan for plan in plans if plan["name"] == form and (field is None or field in plan["opened"]))

    def save(self, form, typed, choice="", token=None):
        """`typed` holds the changed fields, by id."""
        plan = self._plan(form, next(iter(typed), None))
        fields = {"typed": plan["opened"] | typed, "opened": plan["opened"], "choice": choice}
        return self.send(form, plan["about"], token, **fields)

    def press(self, name, **wanted):
        """The first button of a write, or the first whose `about` has these items."""
        abouts = plans_in(self.shown, "data-about", lambda props: props["data-write"] == name)
        return self.send(name, next(about for about in abouts if not wanted or wanted.items() <= about.items()))

    def send(self, name, about, token=None, **fields):
        page = forms.WRITES[name].page
        linked = page.read_query(parse_qs(urlsplit(self.link).query))[0].values
        controls = {one.id: self.shown.laid_out.get(one.id, {}).get(one.prop, linked[one.id]) for one in page.controls}
        request = {"name": name, "about": about, "token": token or uuid.uuid4().hex, "controls": controls, **fields}
        with patch.object(session, "_served", self.workspace), patch.object(dash, "set_props", self.asked.__setitem__):
            reply = forms.answer(request)
        if reply["problem"]:
            raise InputError(reply["problem"])
        return Shown(reply["notice"]).text()
