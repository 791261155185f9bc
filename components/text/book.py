"""What pages, reports and the command say about a book of positions, and about the review."""

from collections import Counter
from collections.abc import Callable, Mapping

import pandas as pd

from brinkwatch.analysis.assessment._level import stored_level
from brinkwatch.analysis.book.expected_loss import Book
from brinkwatch.analysis.book.notes import Note
from brinkwatch.analysis.book.positions import ASSUMED_LGD, ASSUMED_YEARS
from brinkwatch.analysis.book.review import LEVELS, Thresholds
from brinkwatch.analysis.book.tail_loss import LAWS, LEVEL, LossDistribution, NewLoan
from brinkwatch.components import formats
from brinkwatch.components.text.committee import listed
from brinkwatch.data.rating_scale import WORST_INVESTMENT_GRADE

DISCLAIMER = "These are an analyst's estimates, not accounts or a regulatory return."
_NAMED = 5


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def title(book: Book) -> str:
    return "The book" if book.name is None else f"The book “{book.name}”"


def in_one_unit(amounts: pd.Series, currency: str) -> tuple[float, str]:
    """The divisor for a column or an axis of amounts, and the unit to name."""
    largest = amounts.abs().max()
    scale, unit = next((pair for pair in ((1e9, "bn"), (1e6, "m"), (1e3, "k")) if largest >= 2 * pair[0]), (1, ""))
    return scale, f"{currency} {unit}".strip()


def amounts(label: str, values: pd.Series, currency: str, signed: bool = False) -> dict[str, pd.Series]:
    """A table's column, with its unit in the heading."""
    scale, unit = in_one_unit(values, currency)
    decimals = 1 if values.abs().max() >= 20 * scale else 2
    return {f"{label} ({unit})" if unit else label: (values / scale).map(lambda v: formats.number(v, decimals, signed))}


def caption(book: Book, *details: str) -> str:
    left_out = f"{counted(len(book.unscored), 'position')} not scored" if len(book.unscored) else ""
    assumed = "some LGDs assumed" if book.rows["status"].str.contains("LGD assumed").any() else ""
    parts = [f"As of {formats.day(book.as_of)}", book.name or "", "real-world", *details, left_out, assumed]
    parts += [note.words] if (note := stored_level(book.snapshot).note) else []
    return " · ".join(filter(None, [*parts, "simulated data" if book.snapshot.is_demo else ""]))


def _money(book: Book) -> Callable[[float], str]:
    return lambda amount: formats.money(amount, book.currency)


def totals(book: Book) -> str:
    money, firms = _money(book), book.by_firm
    sentence = (
        f"{title(book)} held {money(book.exposure)} with {counted(len(firms), 'firm')} on {formats.day(book.as_of)}."
    )
    if firms["expected_loss_1y"].isna().all():
        return f"{sentence} None of them has a probability, so there is no expected loss."
    sentence += f" Its expected loss within a year was {money(firms['expected_loss_1y'].sum())}"
    lost = firms.loc[firms["in_default"], "expected_loss_1y"].sum()
    return sentence + (f", of which {money(lost)} is on firms in default." if lost else ".")


def what_moved(book: Book, change: pd.DataFrame, since: pd.Timestamp) -> str:
    total, money = change["change"].sum(), _money(book)
    if not total:
        return ""
    top = change[change["change"] * total > 0].iloc[0]
    levels = f"{formats.probability(top['before'])} to {formats.probability(top['real_world_pd_1y'])}"
    how = "defaulted" if top["in_default"] else f"went from {levels}"
    return (
        f"On today's positions, expected loss is {'up' if total > 0 else 'down'} {money(abs(total))} since "
        f"{formats.day(since)}, led by {top['name']}, which {how}."
    )


def key_numbers(book: Book) -> list[tuple[str, str, str]]:
    money, scored = _money(book), book.by_firm.dropna(subset="expected_loss_1y")
    exposure = scored["exposure"].sum() or float("nan")
    loss, lifetime, weighted = scored[["expected_loss_1y", "expected_loss_lifetime", "weighted"]].sum(min_count=1)
    return [
        ("Exposure", money(book.exposure), counted(len(book.counted), "position")),
        ("Expected loss, 1 year", money(loss), f"{formats.percent(loss / exposure, 2)} of what is scored"),
        ("Lifetime expected loss", money(lifetime), "to maturity, discounted"),
        ("Basel risk weight", formats.percent(weighted / exposure, 0), f"{money(weighted)} weighted"),
        ("Effective names", formats.number(book.effective_names, 0), "equal loans as concentrated"),
    ]


def _names(rows: pd.DataFrame) -> str:
    """To end a sentence with."""
    names = list(dict.fromkeys(rows["name"]))
    return listed(names[:_NAMED] + ([f"{len(names) - _NAMED:,} more"] if len(names) > _NAMED else [])).removesuffix(".")


def held(positions: pd.DataFrame) -> str:
    """What positions add up to, in each currency that no rate joins to another."""
    totals = positions.groupby("currency", sort=False)["exposure"].sum()
    return " and ".join(formats.money(amount, str(currency)) for currency, amount in totals.items())


def gaps(book: Book) -> list[str]:
    """What the totals lack."""
    sentences, unscored, outside = [], book.unscored, book.rows.drop(book.counted.index)
    for why, rows in (
        ("match no stored firm", unscored[~unscored["is_matched"]]),
        ("have no probability", unscored[unscored["is_matched"]]),
    ):
        if len(rows):
            named = rows.sort_values("exposure", ascending=False, kind="stable")
            largest = named[named["name"].isin(named["name"].unique()[:_NAMED])].groupby("name", sort=False)
            named["name"] = named["name"].replace({name: f"{name} ({held(own)})" for name, own in largest})
            sentences.append(
                f"Positions of {held(rows)} {why}, so their risk is unknown and in no loss: {_names(named)}."
            )
    if len(outside):
        sentences.append(
            f"Left out of all totals, for a negative amount or no exchange rate to {book.currency}: {_names(outside)}."
        )
    return sentences


def assumptions(book: Book) -> list[str]:
    phrases = {
        "LGD assumed": f"An LGD of {ASSUMED_LGD:.0%} is assumed",
        "maturity assumed": f"A maturity of {ASSUMED_YEARS:g} years is assumed",
        "past its maturity": "The maturity has passed, and one more year is assumed,",
        "currency assumed to be": f"The currency is assumed to be {book.currency}",
        "discounted at an assumed": "No interest rate is stored, and one is assumed,",
        "stale": "A price, statement or rate is stale",
    }
    counts = {words: int(book.rows["status"].str.contains(phrase).sum()) for phrase, words in phrases.items()}
    sentences = [f"{words} for {counted(count, 'position')}." for words, count in counts.items() if count]
    if book.superseded:
        sentences.append(
            f"Only each book's latest list counts, which leaves out {counted(book.superseded, 'stored row')}."
        )
    return sentences


def largest_losses(book: Book, count: int = 3) -> str:
    losses = book.by_firm["expected_loss_1y"].dropna()
    if not losses.sum():
        return ""
    names = _names(book.by_firm.head(min(count, len(losses))))
    return f"{losses.head(count).sum() / losses.sum():.0%} of the expected loss comes from {names}."


def _speculative_share(book: Book) -> float:
    firms = book.by_firm
    return float(firms["exposure"][firms["grade_notch"] > WORST_INVESTMENT_GRADE].sum() / book.exposure)


def concentration(book: Book) -> str:
    if not book.exposure:
        return "The book has no exposure."
    firm, sector = (book.concentration(by).head(1) for by in ("name", "sector"))
    weak, limits = _speculative_share(book), book.limits
    over = f" Over a limit: {counted(int((limits['use'] > 1).sum()), 'position')}." if len(limits) else ""
    return (
        f"The largest name, {firm.index[0]}, is {firm['share'].iloc[0]:.0%} of the exposure, and the largest sector, "
        f"{sector.index[0]}, {sector['share'].iloc[0]:.0%}. Firms below investment grade hold {weak:.0%}.{over}"
    )


def titles(book: Book, change: pd.DataFrame) -> dict[str, str]:
    """The finding of each of the pack's charts that has one."""
    if not book.exposure:
        return {}
    sector, total = book.concentration("sector").iloc[0], change["change"].sum()
    return {
        "map": f"{sector.name} is the largest sector, with {sector['share']:.0%} of the exposure",
        "contributors": f"{book.by_firm['name'].iloc[0]} has the largest expected loss",
        "movers": f"Expected loss {'rose' if total > 0 else 'fell'} by {_money(book)(abs(total))} in a month",
        "grades": f"{_speculative_share(book):.0%} of the exposure is below investment grade",
    }


def contributors_table(book: Book, count: int = 15) -> pd.DataFrame:
    top = book.by_firm.dropna(subset="expected_loss_1y").head(count)
    return pd.DataFrame(
        {
            "Firm": top["name"],
            "Grade": top["grade"],
            **amounts("Exposure", top["exposure"], book.currency),
            "Probability": top["real_world_pd_1y"].map(formats.probability).mask(top["in_default"], "In default"),
            **amounts("Expected loss", top["expected_loss_1y"], book.currency),
            **amounts("Lifetime loss", top["expected_loss_lifetime"], book.currency),
        }
    )


def limits_table(book: Book, count: int = 10) -> pd.DataFrame:
    rows = book.limits[book.limits["is_converted"]].head(count)
    return pd.DataFrame(
        {
            "Firm": rows["name"],
            "Facility": rows["facility"],
            **amounts("Exposure", rows["exposure"], book.currency),
            **amounts("Limit", rows["limit"], book.currency),
            "Used": rows["use"].map(lambda use: formats.percent(use, 0)),
        }
    )


def deterioration(book: Book, rows: pd.DataFrame) -> str:
    """For rows of `with_origination`."""
    known, risen = rows["has_deteriorated"].notna(), rows["has_deteriorated"].fillna(False).astype(bool)
    if not known.any():
        return "No position has both an origination date and a probability from that time, so none can be compared."
    held, money = rows[risen & rows.index.isin(book.counted.index)], _money(book)
    sentence = (
        f"Risk has risen much on {risen.sum():,} of {counted(int(known.sum()), 'position')} since they were made."
    )
    if len(held):
        sentence += (
            f" They hold {money(held['exposure'].sum())}, with an expected loss of "
            f"{money(held['expected_loss_1y'].sum())} within a year and "
            f"{money(held['expected_loss_lifetime'].sum())} to maturity."
        )
    return sentence + ("" if known.all() else f" {counted(int((~known).sum()), 'position')} cannot be compared.")


def deterioration_table(book: Book, rows: pd.DataFrame, count: int = 25) -> pd.DataFrame:
    risen = rows[rows["has_deteriorated"].fillna(False).astype(bool) & rows["is_converted"]]
    risen = risen.nlargest(count, "expected_loss_lifetime")
    return pd.DataFrame(
        {
            "Firm": risen["name"],
            "Facility": risen["facility"],
            "Made": risen["originated"].map(formats.day),
            "Then": risen["pd_at_origination"].map(formats.probability),
            "Now": risen["real_world_pd_1y"].map(formats.probability).mask(risen["in_default"], "In default"),
            **amounts("Exposure", risen["exposure"], book.currency),
            **amounts("Lifetime loss", risen["expected_loss_lifetime"], book.currency),
        }
    )


def tail(book: Book, found: LossDistribution) -> str:
    money, shortfall = _money(book), found.risk["expected_shortfall"]
    return (
        f"In the worst {100 - 100 * found.level:.2g}% of years, new defaults cost {money(shortfall['normal'])} "
        f"on average under normal dependence, and {money(shortfall['heavy'])} with heavy tails. "
        f"The expected loss is {money(found.expected_loss)} under both. With downgrades too (CreditMetrics), "
        f"the worst years cost {money(shortfall['migration'])}, and the average year "
        f"{money(found.expected_loss + found.expected_migration_loss)}."
    )


def risk_table(book: Book, found: LossDistribution) -> pd.DataFrame:
    scale, unit = in_one_unit(found.risk["expected_shortfall"], book.currency)

    def cells(measure: str) -> list[str]:
        pairs = zip(found.risk[measure] / scale, found.risk[f"{measure}_error"] / scale, strict=True)
        return [
            formats.number(value) + ("" if pd.isna(error) else f" ± {formats.number(error)}") for value, error in pairs
        ]

    level = ", ".join(filter(None, [f"{100 * found.level:g}%", unit]))
    return pd.DataFrame(
        {
            "Model": [LAWS[law] for law in found.risk.index],
            "Counts": ["Defaults and downgrades" if law == "migration" else "Defaults" for law in found.risk.index],
            f"Value at risk ({level})": cells("value_at_risk"),
            f"Expected shortfall ({level})": cells("expected_shortfall"),
        }
    )


def under_stress(book: Book, rows: pd.DataFrame, stress: str) -> str:
    money = _money(book)
    before, after = rows["expected_loss_1y"].sum(), rows["stressed_loss"].sum()
    unmoved = int((rows["stressed_pd"] == rows["real_world_pd_1y"]).sum())
    note = f" It does not move {counted(unmoved, 'firm')}." if unmoved else ""
    return f"Under {stress}, the performing firms' expected loss goes from {money(before)} to {money(after)}.{note}"


def loan_numbers(book: Book, loan: NewLoan) -> list[tuple[str, str, str]]:
    money, row = _money(book), loan.position
    weighted = money(row["risk_weight"] * row["exposure"])
    return [
        (
            "Expected loss, 1 year",
            money(row["expected_loss_1y"]),
            f"{formats.basis_points(row['expected_loss_1y'] / row['exposure'])} of the loan",
        ),
        ("Lifetime expected loss", money(row["expected_loss_lifetime"]), "discounted"),
        ("Basel risk weight", formats.percent(row["risk_weight"], 0), f"{weighted} weighted"),
        ("Added shortfall", money(loan.shortfall_after - loan.shortfall_before), f"{100 * LEVEL:g}%"),
        ("The firm's share", formats.percent(loan.firm_share), "of the book, with this loan"),
    ]


def review_headline(
    items: pd.DataFrame, since: pd.Timestamp, as_of: pd.Timestamp, data_ends: pd.Timestamp | None = None
) -> str:
    """It counts only what nobody has seen. `data_ends` is given where that was long before `as_of`."""
    unseen = items[items["seen_by"] == ""]
    worse, seen = unseen[unseen["direction"] == "worse"], len(items) - len(unseen)
    span = f"From {formats.day(since)} to {formats.day(as_of)}"
    more = f" {counted(len(unseen) - len(worse), 'firm')} got better." if len(unseen) > len(worse) else ""
    more += f" {seen:,} {'was' if seen == 1 else 'were'} already seen." if seen else ""
    late = ""
    if data_ends is not None:
        late = f"The data ends on {formats.day(data_ends)}, so it cannot say what happened up to {formats.day(as_of)}."
    if worse.empty:
        return (late or f"{span}, no firm has a new reason for a look.") + more
    stake = f", with {lent_to(worse)} lent" if lent_to(worse) else ""
    needs = f"{counted(len(worse), 'firm')} {'needs' if len(worse) == 1 else 'need'} a look"
    return f"{late} {span}, {needs}{stake}, led by {_names(worse.head(1))}.{more}".strip()


def lent_in_words(exposure: float, currency: str, unconverted: Mapping[str, float]) -> str:
    """An amount with no exchange rate keeps its own currency: "USD 12.0 m + GBP 9.00 m"."""
    parts = [] if pd.isna(exposure) else [formats.money(exposure, currency)]
    return " + ".join(parts + [formats.money(amount, unit) for unit, amount in unconverted.items()])


def lent_to(items: pd.DataFrame) -> str:
    """For rows of the review. Empty where nothing is lent."""
    unconverted: Counter[str] = Counter()
    for own in items.get("unconverted", ()):
        unconverted.update(own)
    return lent_in_words(items["exposure"].sum(min_count=1), next(iter(items["currency"]), ""), unconverted)


def review_numbers(items: pd.DataFrame) -> list[tuple[str, str, str]]:
    unseen, figures = items[items["seen_by"] == ""], []
    for urgency, label, examples in (
        ("act", "Act now", "defaults, arrears, breaches"),
        ("look", "Look closer", "rising risk, tight cover"),
        ("tidy", "Chase up", "overdue or doubtful data"),
    ):
        own = unseen[unseen["urgency"] == urgency]
        figures.append((label, f"{len(own):,}", f"{lent_to(own)} lent" if lent_to(own) else examples))
    return [*figures, ("Seen", f"{len(items) - len(unseen):,}", "until there is news")]


def review_rule(thresholds: Thresholds) -> str:
    return (
        f"A probability counts when it grows {thresholds.multiple:g} times to above {100 * thresholds.level:g}%, or by "
        f"{100 * thresholds.points:g} points, or falls as far; and when it passes "
        f"{', '.join(f'{level:.0%}' for level in LEVELS[:-1])} or {LEVELS[-1]:.0%}."
    )


def review_table(items: pd.DataFrame) -> pd.DataFrame:
    stake = amounts("Exposure", items["exposure"], items["currency"].iloc[0]) if items["exposure"].notna().any() else {}
    probability = items["real_world_pd_1y"].map(formats.probability).mask(items["real_world_pd_1y"] == 1, "In default")
    return pd.DataFrame(
        {"Firm": items["name"], "Grade": items["grade"], "Probability": probability, **stake, "Why": items["reasons"]}
    )


def note_line(note: Note) -> str:
    rating = f"Own rating {note.rating}. " if note.rating else ""
    return f"{formats.day(pd.Timestamp(note.saved[:10]))}, {note.author}: {rating}{note.text}".strip()
