"""Two editors of one pack."""

import dash
import pytest

from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from brinkwatch.pages.pack.editing import retitle_or_comment
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.forms import Submitted
from brinkwatch.reports import pack as packs


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    workspace = Workspace(tmp_path)
    with workspace.transaction("a pack") as change:
        packs.save(change, "P", packs.Pack("P", "", charts=[packs.Chart("c", "Chart", "", {}, "")]))
    monkeypatch.setattr(session, "_served", workspace)
    monkeypatch.setattr(dash, "set_props", lambda *_: None)
    return workspace


def type_in(text, seen, field="comment", key="c", pack="P"):
    box = {"pack": pack, "key": key, "field": field, "id": "box"}
    return str(retitle_or_comment.apply(Submitted({"box": text}, opened={"box": seen[-1]}), box))


def chart(workspace):
    return packs.load(workspace.snapshot(), "P").charts[0]


def test_the_second_to_comment_is_told_and_both_texts_are_kept(workspace):
    first, second = "a" * 1000, "b" * 1000
    assert type_in(first, [""]) == "Saved."
    assert "Someone else changed this comment" in type_in(second, [""])
    assert chart(workspace).comment == (both := f"{first}\n\n{second}")
    assert type_in(both[5:], [both]) == "Saved."


def test_ones_own_second_thoughts_are_no_conflict(workspace):
    assert [type_in("One ", [""]), type_in("Two", ["", "One "])] == ["Saved.", "Saved."]
    assert chart(workspace).comment == "Two"


def test_the_second_to_retitle_chooses(workspace):
    type_in("Hers", ["Chart"], "title")
    with pytest.raises(InputError, match=r"“Hers”.*“His”"):
        type_in("His", ["Chart"], "title")
    assert chart(workspace).title == "Hers"
    assert type_in("His", ["Hers"], "title") == "Saved." and chart(workspace).title == "His"


@pytest.mark.parametrize("gone", [{"key": "removed"}, {"pack": "deleted"}])
def test_a_comment_on_what_has_gone_is_not_called_saved(workspace, gone):
    with pytest.raises(InputError, match="Not saved"):
        type_in("Words", [""], **gone)


def test_a_later_releases_fields_survive_an_edit(workspace):
    with workspace.transaction("a later release") as change:
        content = change.snapshot.document(packs.KIND, "P")
        content["charts"][0]["approved_by"] = "committee"
        table = {"title": "T", "columns": [], "rows": [], "unit": "bp"}
        change.put_document(packs.KIND, "P", content | {"meeting": "June", "tables": [table], "scores": table})
    type_in("Words", [""])
    stored = workspace.snapshot().document(packs.KIND, "P")
    assert (stored["meeting"], stored["tables"], stored["scores"]) == ("June", [table], table)
    assert (stored["charts"][0]["approved_by"], chart(workspace).comment) == ("committee", "Words")
