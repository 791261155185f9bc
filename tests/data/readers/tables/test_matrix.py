"""One matrix, written in the ways that people write it."""

import io

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.migration.source import read_contents
from brinkwatch.data.matrices import TransitionMatrix
from brinkwatch.errors import InputError
from support.histories import GRADES, MATRIX

TABLE = pd.DataFrame(MATRIX, GRADES, GRADES)
COUNTS = (TABLE.mul([200, 400, 300, 0], axis=0)).round().astype(int)
WITH_NR = (TABLE.iloc[:-1] * 80).assign(NR=20.0)
NUMBERED = TABLE.set_axis([1, 2, 3, 4]).set_axis([1, 2, 3, 4], axis=1)
TITLED = "One-year transitions\nSource: our own book, 2020\n\n" + TABLE.to_csv() + "\nNote: NR left out.\n"

WRITTEN = {
    "fractions": TABLE.to_csv(),
    "percentages": (TABLE * 100).to_csv(),
    "percent signs": TABLE.map("{:.1%}".format).to_csv(),
    "counts": COUNTS.to_csv(),
    "amounts": (COUNTS * 1000.37).to_csv(),
    "no row labels": TABLE.to_csv(index=False),
    "no header": TABLE.to_csv(header=False),
    "no labels": TABLE.to_csv(index=False, header=False),
    "counts, no labels": COUNTS.to_csv(index=False, header=False),
    "no default row": TABLE.iloc[:-1].to_csv(),
    "no default row, no labels": TABLE.iloc[:-1].to_csv(index=False, header=False),
    "withdrawn": WITH_NR.to_csv(),
    "withdrawn, no labels": WITH_NR.to_csv(index=False, header=False),
    "withdrawn, dropped": (TABLE.iloc[:-1] * 80).to_csv(),
    "withdrawn before default": WITH_NR[["A", "BBB", "BB", "NR", "D"]].to_csv(),
    "rounded": (TABLE * 0.9999).to_csv(),
    "transposed": TABLE.T.to_csv(),
    "transposed, no labels": TABLE.T.to_csv(index=False, header=False),
    "transposed counts": COUNTS.T.to_csv(),
    "transposed counts, no default column": COUNTS.iloc[:-1].T.to_csv(),
    "transposed counts, no labels": COUNTS.T.to_csv(index=False, header=False),
    "transposed, withdrawn": WITH_NR.T.to_csv(),
    "worst first": TABLE.iloc[::-1, ::-1].to_csv(),
    "worst first, no labels": TABLE.iloc[::-1, ::-1].to_csv(index=False, header=False),
    "alphabetical": TABLE.sort_index().to_csv(),
    "numbered": NUMBERED.to_csv(),
    "numbered, with a corner": NUMBERED.to_csv(index_label="Class"),
    "numbered and D": NUMBERED.rename(index={4: "D"}, columns={4: "D"}).to_csv(),
    "numbered header only": NUMBERED.to_csv(index=False),
    "data frame index": TABLE.reset_index(drop=True).to_csv(),
    "totals": pd.concat([COUNTS, COUNTS.sum().to_frame("Total").T]).assign(Total=lambda t: t.sum(axis=1)).to_csv(),
    "issuer counts": TABLE.assign(Issuers=[200, 400, 300, 5])[["Issuers", *GRADES]].to_csv(),
    "blanks and dashes": COUNTS.replace(0, "-").to_csv().replace("D,-,-,-,-", "D,,,,"),
    "decimal commas": (TABLE * 100).to_csv(sep=";", decimal=","),
    "titles": TITLED,
    "labels last, and comments": TABLE.assign(grade=GRADES, comment="checked").to_csv(index=False),
    "numbered with exponents": pd.DataFrame(MATRIX, columns=[f"{n:.2E}" for n in range(4)]).to_csv(index=False),
    "spaces": TABLE.to_string(),
    "no corner cell": TABLE.to_csv(index_label=False),
    "other spellings": TABLE.rename(index=str.lower, columns={"D": "Default", "BBB": "Baa"}).to_csv(),
    "list": COUNTS.stack().rename_axis(["from", "to"]).rename("count").to_csv(),
}


def read(text, name="matrix.csv"):
    return read_contents(text.encode(), name)


@pytest.mark.parametrize("form", WRITTEN)
def test_every_form_gives_the_same_matrix(form):
    matrix = read(WRITTEN[form])
    np.testing.assert_allclose(matrix.probabilities, MATRIX, atol=1e-12)
    assert (matrix.counts is not None) == (
        ("counts" in form and form != "issuer counts") or form in ("totals", "list", "blanks and dashes")
    )


@pytest.mark.parametrize(
    ("form", "note"),
    [
        ("transposed", "transposed"),
        ("withdrawn", "Withdrawn"),
        ("rounded", "rescaled"),
        ("numbered", "read as default"),
    ],
)
def test_inferences_are_told(form, note):
    assert note in " ".join(read(WRITTEN[form]).notes)


def test_a_workbook_with_a_cover_sheet():
    stream = io.BytesIO()
    with pd.ExcelWriter(stream) as book:
        pd.DataFrame({"About": ["Our matrix"]}).to_excel(book, sheet_name="Cover")
        TABLE.to_excel(book, sheet_name="Quarterly", startrow=2, startcol=1)
    matrix = read_contents(stream.getvalue(), "book.xlsx")
    np.testing.assert_allclose(matrix.probabilities, MATRIX)
    assert (matrix.period, matrix.grades) == ("quarter", ("A", "BBB", "BB"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.to_csv().replace("0.84", "0.48"), "row 3: the probabilities sum to 0.64"),
        (TABLE.to_csv().replace("0.84", "O.84"), "row 3: 'O.84' is not a number"),
        (TABLE.to_csv().replace("0.06", "-0.06"), "row 3: '-0.06' is negative"),
        (TABLE.to_csv().replace("\nBB,", "\nBBB,"), "row 4: the grade 'BBB' appears twice"),
        (TABLE.to_csv().replace("\nBB,", "\nB,"), "'B' has no column"),
        (TABLE.to_csv() + "\nTwo years\n" + TABLE.to_csv(), "one matrix a sheet"),
        (COUNTS.to_csv().replace("336", "n/a"), "row 3: the cell for staying in BBB is empty"),
        ((TABLE * 0).to_csv(), "no transition"),
        ("name,colour\nx,red\n", "neither a transition matrix nor a rating history"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=f"matrix.*{message}"):
        read(text)


def test_a_matrix_survives_storage_with_its_empty_grade():
    matrix = read(TABLE.mul([1, 0, 1, 1], axis=0).to_csv())
    stored = TransitionMatrix.from_document("ours", matrix.to_document())
    np.testing.assert_allclose(stored.probabilities, MATRIX[[0, 2, 2, 3]])
    assert list(stored.unobserved_notes()) == ["BBB"]


def test_a_file_cannot_take_a_builtin_name():
    assert read(TABLE.to_csv(), "moodys.csv").name == "moodys matrix"


def test_the_title_tells_the_period_and_several_years_are_refused():
    def titled(title, period=""):
        return read_contents(f"{title}\n{TABLE.to_csv()}".encode(), "m.csv", period=period)

    assert titled("One-year transitions to the fourth quarter").period == "year"
    with pytest.raises(InputError, match="a year at most"):
        titled("Average five-year rating migration")
    assert titled("Average five-year rating migration", "year").period == "year"


def test_moodys_pooled_lowest_grade_is_on_the_agencies_scale():
    text = b"from,Aaa,Baa,Caa,Ca-C,Def\nAaa,90,10,0,0,0\nBaa,1,90,5,2,2\nCaa,0,5,80,5,10\nCa-C,0,0,10,50,40\n"
    matrix = read_contents(text, "m.csv")
    assert [matrix.row_of(rating) for rating in ("BBB-", "CCC", "C")] == [1, 2, 3]
