import numpy as np
import pytest
from dash import dcc, html

from brinkwatch.components.theme import chart, line
from brinkwatch.pages.shared.wire import compact


def test_plain_markup_travels_as_one_component():
    sent = compact(html.Tr([html.Td("<b>", className="numeric"), html.Td(0), None]))
    assert sent["type"] == "Static"
    assert sent["props"]["markup"]["props"]["children"] == [
        {"type": "Td", "props": {"children": "<b>", "className": "numeric"}},
        {"type": "Td", "props": {"children": 0}},
        "",
    ]


def test_what_a_callback_can_address_stays_a_component():
    sent = compact(html.Div([html.P("plain"), html.P(html.B(id="named")), html.P(dcc.Link("go", href="/"))]))
    assert [child["type"] for child in sent["props"]["children"]] == ["Static", "P", "P"]


@pytest.mark.parametrize("day", ["2024-02-29", "1970-01-01", "1969-12-31", "2060-01-01", "2024-02-29T12:30", "NaT"])
def test_a_chart_keeps_its_dates(day):
    days = np.array(["2020-01-01", day], "M8[s]")
    sent = compact(chart([line(days, [1, 2], "")], "", ""))
    np.testing.assert_array_equal(np.array(sent["data"][0]["x"], "M8[s]"), days)
