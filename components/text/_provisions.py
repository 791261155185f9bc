"""What pages, packs and the command say about provisions."""

import pandas as pd

from brinkwatch.analysis.book.expected_loss import Book
from brinkwatch.analysis.book.provisions import BASES, Movement, Overlay, Provisions, closed_on
from brinkwatch.analysis.corrections._renaming import present_id
from brinkwatch.analysis.inputs.firms import label_of
from brinkwatch.analysis.scenarios import scenario_labels
from brinkwatch.components import formats
from brinkwatch.components.text.book import amounts, counted
from brinkwatch.components.text.committee import listed

AS_IT_IS = "As it is"
_STAGES = {1: "Stage 1: performing", 2: "Stage 2: risk much risen", 3: "Stage 3: in default", 0: "Not scored"}


def _money(provisions: Provisions, amount: float) -> str:
    return formats.money(amount, provisions.book.currency)


def scenario_names(provisions: Provisions) -> list[str]:
    labels = scenario_labels(provisions.snapshot)
    return [labels.get(name, name) or AS_IT_IS for name in provisions.policy.weights]


def finding(provisions: Provisions) -> str:
    rows, basis = provisions.counted, BASES[provisions.basis]
    if rows["provision"].isna().all():
        return "No position has a probability or is in default, so there is no provision."
    sentence = (
        f"The {basis} provision on {formats.day(provisions.book.as_of)} is {_money(provisions, provisions.total)}, "
        f"or {formats.percent(provisions.total / (rows['ead'].sum() or float('nan')), 2)} of the exposure at default."
    )
    if provisions.total > 0:
        top = rows.loc[[rows["provision"].idxmax()]].iloc[0]
        sentence += f" The largest is {_money(provisions, top['provision'])} on {top['name']} ({top['reason']})."
    return sentence


def key_numbers(provisions: Provisions) -> list[tuple[str, str, str]]:
    stages = provisions.by_stage.reindex([1, 2, 3]).fillna({"positions": 0, "ead": 0})
    numbers = [
        (
            _STAGES[stage],
            _money(provisions, stages["provision"][stage]),
            f"{counted(int(stages['positions'][stage]), 'position')} of {_money(provisions, stages['ead'][stage])}",
        )
        for stage in (1, 2, 3)
    ]
    overlay = provisions.counted["overlay"].sum()
    note = f"with overlays of {_money(provisions, overlay)}" if overlay else "no overlay"
    return [(f"Provision, {BASES[provisions.basis]}", _money(provisions, provisions.total), note), *numbers]


def overlay_line(book: Book, overlay: Overlay) -> str:
    firm = overlay.firm and label_of(book.snapshot, present_id(book.snapshot, overlay.firm))
    scope = ", ".join(filter(None, [firm, overlay.sector, overlay.book])) or "all positions"
    whole, here = (
        formats.money(overlay.amount, overlay.currency),
        formats.money(overlay.spread_over(book).sum(), book.currency),
    )
    part = "" if here == whole else f", of which {here} falls here"
    return f"Overlay of {whole} on {scope}{part}, by {overlay.author} from {overlay.since}: {overlay.reason}"


def rules(provisions: Provisions) -> list[str]:
    policy = provisions.policy
    weights = zip(scenario_names(provisions), policy.weights.values(), strict=True)
    whose = "on any facility of the borrower" if policy.by_borrower else "on the facility"
    taken = {
        "ifrs9": "Stage 1 takes twelve months' expected loss, and stage 2 the lifetime's.",
        "cecl": "Under CECL stages 1 and 2 both take the lifetime's expected loss.",
    }
    return [
        f"Stage 3 is a default, or {policy.stage_3_days:g} days past due {whose}. Stage 2 is {policy.stage_2_days:g} "
        f"days, or a one-year probability that since lending has grown {policy.multiple:g} times to above "
        f"{100 * policy.level:g}%, or by {100 * policy.points:g} points. {taken[provisions.basis]}",
        f"Weights: {listed([f'{name} {100 * weight:.3g}%' for name, weight in weights])}.",
        f"These rules were set by {policy.author} on {policy.saved[:10]}."
        if policy.saved
        else "These are the starting rules: set your own under Provisions on the Book page.",
    ]


def overlay_lines(provisions: Provisions) -> list[str]:
    return [overlay_line(provisions.book, each) for each in provisions.overlays]


def cautions(provisions: Provisions) -> list[str]:
    rows, sentences = provisions.counted, []
    if rows["days_past_due"].isna().all():
        sentences.append("No position gives its days past due, so none is staged for arrears.")
    if count := int((rows["reason"] == "performing").sum()):
        sentences.append(f"For {counted(count, 'position')} the risk when lent is unknown, so a rise cannot be seen.")
    if len(unknown := rows[rows["loss_lifetime"].isna()]):
        amount = _money(provisions, unknown["ead"].sum())
        sentences.append(f"No loss is provided on {amount} that has no probability. An overlay can cover it.")
    if count := len(provisions.rows) - len(rows):
        sentences.append(
            f"The totals leave out {counted(count, 'position')} with a negative amount or no exchange rate."
        )
    closed = closed_on(provisions)
    if closed and abs(closed.total - provisions.total) > 1e-9 * closed.total:
        sentences.append(
            f"This date was closed at {formats.money(closed.total, closed.currency)}. The data or the rules have "
            "changed since, and these figures are by today's."
        )
    return sentences


def change(provisions: Provisions, moved: Movement) -> str:
    closed = moved.since
    was = f"the {formats.money(closed.total, closed.currency)} closed on {formats.day(closed.date)}"
    if moved.causes.empty:
        return f"The total cannot be set against {was}, since one held nothing, or no rate joins their currencies."
    total, causes = moved.causes.sum(), moved.causes[moved.causes.abs() > 1e-9 * provisions.total]
    if causes.empty:
        return f"The total is unchanged from {was}."
    parts = [
        f"{str(cause).lower()} {'+' if amount > 0 else '−'}{_money(provisions, abs(amount))}"
        for cause, amount in causes.sort_values(key=abs, ascending=False).items()
    ]
    stages = moved.stage_moves.rename("count").reset_index().to_numpy()
    moves = [f"{count:,} from stage {old} to {new}" for old, new, count in stages]
    return (
        f"The total is {'up' if total > 0 else 'down'} {_money(provisions, abs(total))} from {was}: {listed(parts)}."
        + (f" Positions moved: {listed(moves)}." if moves else "")
    )


def stages_table(provisions: Provisions) -> pd.DataFrame:
    stages, currency = provisions.by_stage, provisions.book.currency
    stages = stages.loc[[stage for stage in _STAGES if stage in stages.index]].rename(index=_STAGES)
    stages.loc["Total"] = stages.sum()
    return pd.DataFrame(
        {
            "Stage": stages.index.to_series(),
            "Positions": stages["positions"].map("{:,.0f}".format),
            **amounts("Exposure at default", stages["ead"], currency),
            **amounts("Provision", stages["provision"], currency),
            "Coverage": (stages["provision"] / stages["ead"]).map(lambda share: formats.percent(share, 2)),
        }
    )


def largest_table(provisions: Provisions, count: int = 15) -> pd.DataFrame:
    top, currency = provisions.counted.dropna(subset="provision").nlargest(count, "provision"), provisions.book.currency
    return pd.DataFrame(
        {
            "Firm": top["name"],
            "Facility": top["facility"],
            "Stage": top["stage"].astype("str").fillna(formats.MISSING),
            "Why": top["reason"].str.capitalize(),
            **amounts("Exposure at default", top["ead"], currency),
            "LGD": top["lgd"].map(lambda share: formats.percent(share, 0)),
            **amounts("Provision", top["provision"], currency),
        }
    )
