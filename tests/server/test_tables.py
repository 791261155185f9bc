"""The CSV addresses for spreadsheets."""

import pytest
import requests


@pytest.mark.parametrize(
    ("path", "arguments"),
    [
        ("scores.csv?date=", ["score"]),
        (
            "scores.csv?firm=corv&firm=KEST&date=2024-06-28",
            ["score", "--firm=CORV", "--firm=KEST", "--date=2024-06-28"],
        ),
        ("book.csv", ["book"]),
        ("book.csv?date=2025-03-31", ["book", "--date=2025-03-31"]),
    ],
)
def test_each_table_is_what_its_command_writes(demo_server, run, path, arguments):
    reply = requests.get(f"{demo_server}/api/{path}")
    assert reply.headers["Content-Type"] == "text/csv; charset=utf-8"
    assert reply.content.decode() == run(*arguments)[1] and reply.text.count("\n") > 2


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("scores.csv?date=28/06/2024", 400, "YYYY-MM-DD"),
        ("scores.csv?date=2024-06-28&date=2023-06-28", 400, "only once"),
        ("scores.csv?firm=CORF", 400, "Did you mean CORV"),
        ("scores.csv?frim=CORV", 400, "date and firm"),
        ("book.csv?book=nothing", 400, "nothing"),
        ("score.csv", 404, "/api/scores.csv"),
    ],
)
def test_bad_input_gets_one_plain_sentence(demo_server, path, status, words):
    reply = requests.get(f"{demo_server}/api/{path}")
    assert (reply.status_code, reply.headers["Content-Type"]) == (status, "text/plain; charset=utf-8")
    assert words in reply.text
