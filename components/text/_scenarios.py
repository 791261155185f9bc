"""What pages, packs and the command say about a book under a scenario."""

from collections.abc import Mapping

import pandas as pd

from brinkwatch.analysis.book._under_scenario import LARGEST_MULTIPLE, YEARS, UnderScenario
from brinkwatch.analysis.scenarios._paths import in_sector
from brinkwatch.components import formats
from brinkwatch.components.text.book import amounts, counted

METHOD = (
    "The book stands still: a loan that is repaid is lent again. Losses are undiscounted, at today's exchange rates, "
    "and a rise in interest rates falls on all of a firm's debt."
)


def _money(result: UnderScenario, amount: float) -> str:
    return formats.money(amount, result.book.currency)


def finding(result: UnderScenario, name: str) -> str:
    if result.firms.empty:
        return "No performing position has a probability, so a scenario has nothing to move."
    sentence = (
        f"Under {name}, the performing firms would lose {_money(result, result.loss)} in {YEARS} years, against "
        f"{_money(result, result.usual_loss)} as things are."
    )
    worst = result.firms.iloc[0]
    if worst["added"] > 0:
        through = f", through {worst['scenario_channel'].lower()}" if worst["scenario_channel"] else ""
        sentence += f" {worst['name']} adds most{through}."
    counted_rows = result.rows.loc[result.book.counted.index]
    if lost := counted_rows.loc[counted_rows["in_default"], "scenario_loss_3y"].sum():
        sentence += f" Firms already in default lose {_money(result, lost)} besides."
    return sentence


def cautions(result: UnderScenario) -> list[str]:
    sectors = result.book.rows["sector"].unique()
    named = dict.fromkeys(path.of for path in result.scenario.paths if path.of and path.variable != "currency")
    return [
        f"No borrower is in the sector “{sector}”, so that part of the scenario moves nothing."
        for sector in named
        if not in_sector(sectors, sector).any()
    ]


def assumptions(result: UnderScenario) -> list[str]:
    counts = {words: int(is_own.sum()) for words, is_own in result.effects.assumed.items()}
    return [METHOD, *(f"For {counted(count, 'firm')}: {words}." for words, count in counts.items() if count)]


def key_numbers(result: UnderScenario) -> list[tuple[str, str, str]]:
    years, (before, after) = result.by_year.head(YEARS), result.capital
    share = result.loss / (result.performing["exposure"].sum() or float("nan"))
    first, usual = (formats.probability(years[name].iloc[0]) for name in ("default_rate", "usual_default_rate"))
    defaults = f"of {counted(len(result.firms), 'firm')}; {years['usual_defaults'].sum():,.1f} as it is"
    return [
        (f"Loss in {YEARS} years", _money(result, result.loss), f"{formats.percent(share)} of the exposure"),
        ("Default rate, year 1", first, f"{usual} as it is"),
        (f"Defaults in {YEARS} years", f"{years['defaults'].sum():,.1f}", defaults),
        ("Capital needed", _money(result, after), f"{_money(result, before)} as it is"),
    ]


def years_table(result: UnderScenario) -> pd.DataFrame:
    years, currency = result.by_year, result.book.currency
    return pd.DataFrame(
        {
            "Year": years.index.to_series().astype(str),
            "Defaults": years["defaults"].map(lambda count: formats.number(count, 1)),
            "Default rate": years["default_rate"].map(formats.probability),
            "Rate as it is": years["usual_default_rate"].map(formats.probability),
            **amounts("Loss", years["loss"], currency),
            **amounts("Loss as it is", years["usual_loss"], currency),
        }
    )


def names_table(result: UnderScenario, count: int = 10) -> pd.DataFrame:
    top = result.firms[result.firms["added"] > 0].head(count)
    before, after = (top[name].map(formats.probability) for name in ("real_world_pd_1y", "scenario_pd_1y"))
    return pd.DataFrame(
        {
            "Firm": top["name"],
            "Hurt most by": top["scenario_channel"].replace("", "Lower recoveries"),
            "Grade": [f"{today} → {then}" for today, then in zip(top["grade"], top["scenario_grade"], strict=True)],
            "Probability, year 1": [f"{today} → {then}" for today, then in zip(before, after, strict=True)],
            **amounts("Exposure", top["exposure"], result.book.currency),
            **amounts(f"Loss in {YEARS} years", top["scenario_loss_3y"], result.book.currency),
            "Assumed": top["scenario_status"].replace("ok", ""),
        }
    )


def side_by_side(results: Mapping[str, UnderScenario]) -> pd.DataFrame:
    currency = next(iter(results.values())).book.currency
    rows = pd.DataFrame(
        {
            "name": name,
            "worst": result.firms["name"].iloc[0] if (result.firms["added"] > 0).any() else "",
            "rate": result.by_year["default_rate"].iloc[0],
            "loss": result.loss,
            "capital": result.capital[1],
        }
        for name, result in results.items()
    )
    return pd.DataFrame(
        {
            "Scenario": rows["name"],
            "Adds most": rows["worst"],
            "Default rate, year 1": rows["rate"].map(formats.probability),
            **amounts(f"Loss in {YEARS} years", rows["loss"], currency),
            **amounts("Capital needed", rows["capital"], currency),
        }
    )


def breaking_point(result: UnderScenario, loss: float, multiple: float | None) -> str:
    amount = f"{_money(result, loss)} in {YEARS} years"
    if multiple is None:
        return f"Even {LARGEST_MULTIPLE:g} times this scenario does not lose {amount}."
    if multiple == 0:
        return f"The book is expected to lose {amount} with no scenario at all."
    return f"It takes {multiple:.2f} times this scenario to lose {amount}: {result.scenario.scaled(multiple)}."
