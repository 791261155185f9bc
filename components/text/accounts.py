"""What pages and reports say about a firm's accounts."""

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment
from brinkwatch.analysis.accounts import model
from brinkwatch.analysis.accounts.ratios import KEY_RATIOS, LINES, RATIOS, WORST, Ratio, line_name, measure, ratios_for
from brinkwatch.analysis.accounts.statements import gap_sentences, gap_words
from brinkwatch.analysis.accounts.what_if import Headroom
from brinkwatch.analysis.firm.accounts import AccountsCase, Outlook
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.notes import Gap
from brinkwatch.analysis.status import Flag
from brinkwatch.components import formats
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError

FITTED_ON = "The probability from accounts comes from a model fitted on listed US firms of 2003–2011 and 2021–2024."
SPREAD_LINES = {
    "Income": ("revenue", "cost_of_sales", "ebitda", "depreciation", "ebit", "interest_expense", "tax", "net_income"),
    "Cash flow": ("operating_cash_flow", "capital_expenditure", "free_cash_flow", "dividends"),
    "Balance sheet": (
        *("liquid", "loans", "loan_loss_allowance", "deposits"),
        *("receivables", "inventory", "current_assets", "fixed_assets", "intangibles", "total_assets"),
        *("payables", "due_soon", "current_liabilities", "debt", "lease_liabilities", "net_debt", "total_liabilities"),
        *("retained_earnings", "book_equity", "tangible_net_worth"),
    ),
}
# A move of this share of the way from a ratio's weak mark to its strong one is a trend.
_TREND = 0.08
# Moves far beyond either mark say little more.
_STANDINGS = (-1.5, 1.5)
# Two views part when one is this many times the other, and above this probability.
_APART, _MATERIAL = 3.0, 0.005
_KEY_FIGURES = 6


def number(ratio: Ratio, value: float) -> str:
    if not np.isfinite(value):
        return formats.MISSING
    if ratio.key == "net_debt_to_ebitda" and value < 0:
        return "net cash"
    if ratio.unit == "percent":
        return formats.percent(value, 1 if abs(value) < 0.995 else 0)
    if ratio.unit == "times":
        return f"{formats.number(value, 0 if abs(value) >= 99.5 else 1 if abs(value) >= 1.995 else 2)}×"
    return formats.number(value, 2 if ratio.unit == "score" else 1 if value < 9.95 and ratio.unit != "days" else 0)


def shown(ratio: Ratio, measured: pd.Series) -> str:
    """A row of `measure`."""
    return measured["words"] or number(ratio, measured["value"])


def _year_before(case: AccountsCase, key: str) -> pd.Series | None:
    dates = case.years["date"]
    is_next = len(dates) > 1 and dates.iloc[-1] - dates.iloc[-2] < pd.Timedelta(days=550)
    return case.ratios[key].iloc[-2] if is_next else None


def _move(case: AccountsCase, key: str) -> float:
    if (before := _year_before(case, key)) is None:
        return np.nan
    return float(np.diff(np.clip([before["standing"], case.ratios[key]["standing"].iloc[-1]], *_STANDINGS))[0])


def trend(case: AccountsCase, key: str) -> str:
    """Against a year before. A move counts if it is large for the ratio's marks, or for the figure itself."""
    before, now = _year_before(case, key), case.ratios[key].iloc[-1]
    if before is None or np.isnan([before["standing"], now["standing"]]).any():
        return formats.MISSING
    if now["standing"] == before["standing"]:
        return "still weak" if now["standing"] == WORST else "steady"
    move, step, size = now["standing"] - before["standing"], abs(now["value"] - before["value"]), abs(before["value"])
    if abs(move) < _TREND / 4 or step < 0.05 * size or (abs(move) < _TREND and step < 0.25 * size):
        return "steady"
    return "▲ better" if move > 0 else "▼ worse"


def place(case: AccountsCase, key: str) -> str:
    if (found := case.place(key)) is None:
        return formats.MISSING
    median = f"; median {number(RATIOS[key], found.median)}" if np.isfinite(found.median) else ""
    return f"{found.rank} of {found.count}{median}"


def peer_group(case: AccountsCase) -> str:
    return f"in {case.sector}" if case.sector else "among all firms"


def zone(ratio: Ratio, value: float) -> str:
    if ratio.unit != "score" or np.isnan(value):
        return ""
    return "distress zone" if value < ratio.weak else "safe zone" if value > ratio.strong else "grey zone"


def _name(key: str) -> str:
    label = RATIOS[key].label
    return label if label.startswith("EBIT") else label[0].lower() + label[1:]


def is_in_doubt(case: AccountsCase, key: str) -> bool:
    return RATIOS[key].rests_on(case.assessment.doubted_lines)


def headline(case: AccountsCase) -> str:
    """What is strongest, and what is getting worse, among the ratios whose figures tie out."""
    given = [key for key in KEY_RATIOS if key in case.ratios]
    now = {key: case.ratios[key].iloc[-1] for key in given if not is_in_doubt(case, key)}
    # A ratio with no number is not named as a strength, and a cash burn never is.
    standings = {
        key: min(row["standing"], _STANDINGS[1])
        for key, row in now.items()
        if row["standing"] < np.inf and key != "months_of_cash"
    }
    opening = f"In the year to {formats.day(case.years['date'].iloc[-1])}, "
    if not standings and len(now) < len(given):
        return f"{opening}the accounts of {case.label} do not tie out, so no key ratio can be relied on."
    if not standings:
        return f"{opening}the accounts of {case.label} have too few lines for any key ratio."

    def named(key: str) -> str:
        return f"{_name(key)} ({shown(RATIOS[key], now[key])})"

    best, worst = (pick(standings, key=lambda key: standings[key]) for pick in (max, min))
    if standings[best] >= 0.5:
        sentence = f"{opening}{case.label} was strongest on {named(best)}"
        sentence += f", and weakest on {named(worst)}." if standings[worst] < 0 else "."
    else:
        sentence = f"{opening}{case.label} had no strong ratio, and was weakest on {named(worst)}."
    moves = {key: move for key in now if not np.isnan(move := _move(case, key))}
    # What is still strong after its fall is no worry, and nor are three years of cash.
    worse = [key for key in moves if moves[key] <= -_TREND and now[key]["standing"] < (1 if key in standings else 0.5)]
    told = [
        f"{_name(key)}, from {shown(RATIOS[key], case.ratios[key].iloc[-2])} to {shown(RATIOS[key], now[key])}"
        for key in sorted(worse, key=lambda key: (key not in standings, moves[key]))[:2]
    ]
    if told:
        sentence += f" Getting worse: {'; and '.join(told)}."
    else:
        sentence += " No key ratio is a growing worry." if moves else " There is no earlier year to show a trend."
    if len(now) < len(given):
        sentence += " Ratios that rest on a figure in doubt are left out."
    return sentence + (f" It defaulted on {formats.day(case.default_date)}." if case.default_date else "")


def key_numbers(case: AccountsCase, count: int = _KEY_FIGURES) -> list[tuple[str, str, str]]:
    rows = []
    for key in (key for key in KEY_RATIOS if key in case.ratios):
        ratio, before = RATIOS[key], _year_before(case, key)
        now, earlier = shown(ratio, case.ratios[key].iloc[-1]), "" if before is None else shown(ratio, before)
        dated = f"to {formats.day(case.years['date'].iloc[-1])}"
        if now != formats.MISSING:
            label = ratio.label + (" (in doubt)" if is_in_doubt(case, key) else "")
            rows.append((label, now, dated if earlier in ("", formats.MISSING) else f"{earlier} a year before"))
    return rows[:count]


def key_ratios(snapshot: Snapshot, firm: str, date: pd.Timestamp | None = None) -> list[tuple[str, str, str]]:
    """Label, value and note for up to six key ratios, over trailing twelve months; none without statements."""
    try:
        return key_numbers(AccountsCase(snapshot, firm, date))
    except InputError:
        return []


def _gaps(case: AccountsCase) -> int:
    """No ratio of a bank's reads its debt."""
    unread = Gap.NO_DEBT_LINE | Gap.BLANK_DEBT | Gap.OLD_DEBT | Gap.NO_CASH if case.is_bank else 0
    return int(case.years["gaps"].iloc[-1]) & ~int(unread)


def cautions(case: AccountsCase) -> list[str]:
    found = [*map(str, case.assessment.failed_checks), *gap_sentences(_gaps(case))]
    if directory(case.snapshot)["is_financial"][case.firm] and not case.is_bank:
        found.append("This looks like a financial firm, which these ratios and their probability describe badly.")
    if case.leases and pd.isna(case.years["lease_liabilities"].iloc[-1]):
        found.append("The balance sheet gives no leases, so counting them changes nothing.")
    if case.years["currency"].nunique() > 1:
        found.append("The currency changes between years. Each column is in its own.")
    return found


def caption(case: AccountsCase, *details: str) -> str:
    gaps = _gaps(case)
    doubts = [*([gap_words(gaps)] if gaps else []), *(note.words for note in case.assessment.failed_checks)]
    parts = [
        f"As of {formats.day(case.as_of)}",
        *details,
        "financial years" if case.annual else "trailing twelve months",
        "leases counted as debt" if case.leases else "",
        f"caution: {'; '.join(doubts)}" if doubts else "",
        "simulated data" if case.snapshot.is_demo else "",
    ]
    return " · ".join(filter(None, parts))


def _headings(case: AccountsCase) -> list[str]:
    currencies = case.years["currency"]
    suffixes = " " + currencies if currencies.nunique() > 1 else ""
    return list((case.years["date"].map(formats.day) + suffixes).str.strip())


def statements_table(case: AccountsCase) -> pd.DataFrame:
    """The lines that some year has. The first heading is the unit."""
    years = case.years
    lines = [line for group in SPREAD_LINES.values() for line in group if years[line].notna().any()]
    largest = years[lines].abs().max().max()
    scale, unit = next((pair for pair in ((1e6, "millions"), (1e3, "thousands")) if largest >= 20 * pair[0]), (1, ""))
    decimals = 1 if largest < 1000 * scale else 0
    currency = years["currency"].iloc[-1] if years["currency"].nunique() == 1 else ""
    rows = [[LINES[line], *(formats.number(amount / scale, decimals) for amount in years[line])] for line in lines]
    heading = f"{currency} {unit}".strip() or "amounts"
    return pd.DataFrame(rows, columns=[heading[0].upper() + heading[1:], *_headings(case)])


def ratios_table(case: AccountsCase) -> pd.DataFrame:
    """Indexed by the ratios' keys. It has a trend and a rank only where some ratio does."""
    rows = {}
    for key, measured in case.ratios.items():
        cells = [shown(RATIOS[key], row) for _, row in measured.iterrows()]
        in_zone = "in doubt" if is_in_doubt(case, key) else zone(RATIOS[key], measured["value"].iloc[-1])
        label = RATIOS[key].label + (f" ({in_zone})" if in_zone else "")
        rows[key] = [label, *cells, trend(case, key), place(case, key)]
    columns = ["Ratio", *_headings(case), "Trend", f"Rank {peer_group(case)}"]
    table = pd.DataFrame(list(rows.values()), list(rows), columns)
    return table.drop(columns=[name for name in columns[-2:] if (table[name] == formats.MISSING).all()])


def workings(case: AccountsCase, key: str) -> str:
    """The formula, and its inputs in the last column."""
    ratio, last = RATIOS[key], case.years.iloc[-1]
    inputs = "; ".join(
        f"{line_name(line)} {formats.money(last[line], last['currency']) if pd.notna(last[line]) else 'not given'}"
        for line in ratio.lines
    )
    marks = f"Weak at {number(ratio, ratio.weak)}, strong at {number(ratio, ratio.strong)}"
    return f"{ratio.formula[0].upper()}{ratio.formula[1:]}. On {formats.day(last['date'])}: {inputs}. {marks}."


def left_out(case: AccountsCase) -> str:
    """Which lines would give the ratios that no year has."""
    absent = [ratio for key, ratio in ratios_for(case.is_bank).items() if key not in case.ratios]
    lines = dict.fromkeys(line for ratio in absent for line in ratio.lines if case.years[line].isna().all())
    if not absent:
        return ""
    needs = f", for want of {', '.join(map(line_name, lines))}" if lines else ""
    return f"Not shown{needs}: {', '.join(ratio.label for ratio in absent)}."


def drivers_table(outlook: Outlook) -> pd.DataFrame:
    rows = [
        (label, words[0].upper() + words[1:], f"{'×' if odds >= 1 else '÷'} {max(odds, 1 / odds):,.1f}")
        for label, words, odds in model.effects(outlook.inputs)[0]
    ]
    return pd.DataFrame(rows, columns=["Driver", "This firm", "On a typical firm's odds"])


def probability_sentence(outlook: Outlook) -> str:
    low, high = (formats.probability(end) for end in outlook.curve(np.array([1.0])).iloc[0][["low", "high"]])
    return (
        f"From its accounts alone, the real-world probability of default within a year is "
        f"{formats.probability(outlook.probability)} (range {low} to {high}), and the grade "
        f"{outlook.implied_rating}."
    )


def market_case(case: AccountsCase) -> FirmCase | None:
    """The same firm on the same date, if its share price gives it a probability."""
    try:
        listed = FirmCase(case.snapshot, case.firm, case.date, model_key="real_world")
        return listed if listed.today["basis"] == assessment.MARKET else None
    except InputError:
        return None


def both_views(case: AccountsCase) -> str:
    """For a listed firm: the market's view against that of the accounts. Empty unless it has both."""
    if (listed := market_case(case)) is None or case.outlook is None:
        return ""
    by_market, by_accounts = listed.probability, case.outlook.probability
    figures = f"{formats.probability(by_market)} within a year, against {formats.probability(by_accounts)}"
    if listed.today["flags"] & Flag.STALE_PRICE:
        return f"Its last share price, of {formats.day(listed.today['date'])}, gave {figures} from its accounts now."
    if by_market > max(_APART * by_accounts, _MATERIAL):
        return f"The two views part: the market gives {figures} from the accounts, which may not show the trouble yet."
    if by_accounts > max(_APART * by_market, _MATERIAL):
        return f"The two views part: the market gives only {figures} from the accounts, which it is looking past."
    if max(by_market, by_accounts) > 2 * min(by_market, by_accounts) and max(by_market, by_accounts) > 0.001:
        return f"The two views differ: the market gives {figures} from the accounts alone."
    return f"The market and the accounts broadly agree: {figures} from the accounts alone."


def both_views_of(case: FirmCase) -> str:
    if case.today["basis"] != assessment.MARKET or pd.isna(case.today["total_assets"]):
        return ""
    return both_views(AccountsCase(case.snapshot, case.firm, case.date))


def what_if_table(before: pd.DataFrame, after: pd.DataFrame | None) -> pd.DataFrame:
    """From one row of lines, as it is and after a change."""
    sides = {"As it is": before} | ({} if after is None else {"What-if": after})
    rows = [
        [LINES[line], *(formats.money(side[line].iloc[0], side["currency"].iloc[0]) for side in sides.values())]
        for line in ("revenue", "ebitda", "net_income", "net_debt")
    ]
    rows += [
        [RATIOS[key].label, *(shown(RATIOS[key], measure(RATIOS[key], side).iloc[0]) for side in sides.values())]
        for key in (*KEY_RATIOS, "altman_z_double_prime")
    ]
    return pd.DataFrame([row for row in rows if row[1] != formats.MISSING], columns=["Measure", *sides])


def _headroom(found: Headroom) -> tuple[str, str]:
    if found.is_broken is None:
        return "Cannot be tested", formats.MISSING
    gap = abs(found.measured["value"] - found.level)
    by = "" if np.isnan(gap) else f" by {formats.number(gap)}×"
    if found.is_broken:
        rise = f"; needs {formats.percent(-found.ebitda_fall, 0)} more EBITDA" if found.ebitda_fall < 0 else ""
        return f"Broken{by}", f"Already broken{rise}"
    return f"Met{by}", "Over 100%" if found.ebitda_fall > 1 else formats.percent(found.ebitda_fall, 1)


def covenant_table(tests: dict[str, list[Headroom]]) -> pd.DataFrame:
    """`tests` are by the name of the case."""
    rows = [
        (
            RATIOS[found.key].label,
            name,
            f"{found.level:g}×",
            shown(RATIOS[found.key], found.measured),
            *_headroom(found),
        )
        for together in zip(*tests.values(), strict=True)
        for name, found in zip(tests, together, strict=True)
    ]
    table = pd.DataFrame(rows, columns=["Covenant", "Case", "Level", "Ratio", "Headroom", "EBITDA fall that breaks it"])
    return table if len(tests) > 1 else table.drop(columns="Case")


def covenant_sentence(tests: list[Headroom]) -> str:
    if broken := [_name(found.key) for found in tests if found.is_broken]:
        return f"The covenant on {' and on '.join(broken)} is broken."
    if not (tested := [found for found in tests if found.ebitda_fall <= 1]):
        return ""
    first = min(tested, key=lambda found: found.ebitda_fall)
    return (
        f"The first covenant to break is {_name(first.key)}, after EBITDA falls {formats.percent(first.ebitda_fall)}."
    )
