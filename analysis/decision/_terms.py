"""A loan's terms in a lender's own words, and the exposure, LGD and correlation that Basel gives them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis.accounts.statements import accounts_on
from brinkwatch.analysis.assessment import days_of, known_on
from brinkwatch.analysis.inputs.exchange_rates import log_per_dollar
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import recovery
from brinkwatch.models._repayment import ANNUITY, BULLET, EQUAL

# For a loan with no LGD, seniority or collateral: Basel II's figure for a senior unsecured one.
ASSUMED_LGD = 0.45
SENIOR, SUBORDINATED = "senior", "subordinated"
REPAYMENTS = {EQUAL: "Equal instalments", ANNUITY: "Annuity", BULLET: "Bullet"}
SENIORITIES = {SENIOR: "Senior", SUBORDINATED: "Subordinated"}
PURPOSES = {"invest": "Invest", "refinance": "Refinance", "acquire": "Acquire", "pay out": "Pay out"}


@dataclass(frozen=True)
class Collateral:
    label: str
    lgd: float
    haircut: float
    words: str
    """A pattern for what lenders call it."""


# The first that matches a text counts, so "cash flow" is no cash, and "intellectual property" no property.
COLLATERAL = {
    "ineligible": Collateral(
        "Other, which Basel does not count",
        1.0,
        1.0,
        r"ineligible|guarant|goodwill|intellectual|intangible|brand|cash ?flow|unsecured|^none$|^other$",
    ),
    "receivables": Collateral("Receivables", 0.2, 0.4, r"receivable|debtor|invoice|book debt|forderung|^a/?r$"),
    "property": Collateral(
        "Property", 0.2, 0.4, r"real.?estate|property(?!,? plant)|mortgage|\bland\b|building|^[cr]re$|immob|grundsch"
    ),
    "physical": Collateral(
        "Equipment or stock",
        0.25,
        0.4,
        r"physical|equipment|machin|plant|inventor|^stock$|vehicle|fleet|ship|vessel|aircraft|commodit",
    ),
    # Basel's haircut depends on the security. This is its largest, for listed shares outside a main index.
    "securities": Collateral("Listed securities", 0.0, 0.3, r"securities|shares|equit|bond|gold|stocks"),
    "cash": Collateral("Cash", 0.0, 0.0, r"cash|deposit|financial"),
}
_SENIORITY_WORDS = {
    SUBORDINATED: r"(?<!un)subord|^sub\b|junior|mezz|second|2nd|^2$|nachrang",
    SENIOR: r"senior|^sn?r\b|secured|first|1st|^1$|pari|unsubord|unitranche|vorrang",
}
_REPAYMENT_WORDS = {
    BULLET: r"bullet|balloon|interest.only|maturity|revolv|non.?amorti|endf|in fine",
    ANNUITY: r"annuit|level pay|equal (?:total )?pay|french|\bemi\b",
    EQUAL: r"equal|amorti|linear|straight|instal|tilgung",
}


def recognised(texts: pd.Series, patterns: Mapping[str, str]) -> pd.Series:
    """The key of the first pattern that each text matches, or "" if none does."""
    distinct = pd.Series(texts.unique(), dtype="str")
    tidy = distinct.str.strip().str.casefold().str.replace("_", " ").astype(object)
    keys = np.select([tidy.str.contains(words).to_numpy(bool) for words in patterns.values()], list(patterns), "")
    return texts.map(dict(zip(distinct, keys.tolist(), strict=True))).astype("str")


def with_loss_terms(loans: pd.DataFrame, is_financial: pd.Series) -> tuple[pd.DataFrame, dict[str, pd.Series]]:
    """Rows with the positions' columns, given `ead`, `lgd` and `secured`; and the rows that each note applies to.

    Seniority, collateral type and repayment become the keys above. `secured` is the amount that collateral covers.
    """
    seniority = recognised(loans["seniority"], _SENIORITY_WORDS)
    repayment = recognised(loans["repayment"], _REPAYMENT_WORDS)
    kind = recognised(loans["collateral_type"], {key: each.words for key, each in COLLATERAL.items()})
    undrawn, pledged = (loans[name].clip(lower=0).fillna(0) for name in ("undrawn", "collateral_value"))
    ead = recovery.exposure_at_default(drawn=loans["exposure"], undrawn=undrawn)
    haircut = kind.map({key: each.haircut for key, each in COLLATERAL.items()}).astype(float).fillna(1.0)
    senior_lgd = np.where(is_financial, recovery.FINANCIAL_LGD, recovery.SENIOR_LGD)
    foundation = recovery.foundation_lgd(
        exposure=ead,
        collateral=pledged,
        haircut=haircut,
        secured_lgd=kind.map({key: each.lgd for key, each in COLLATERAL.items()}).astype(float).fillna(1.0),
        unsecured_lgd=np.where(seniority == SUBORDINATED, recovery.SUBORDINATED_LGD, senior_lgd),
    )
    is_typed, is_described = loans["lgd"].between(0, 1), (seniority != "") | (pledged > 0)
    says_secured = (recognised(loans["seniority"], {"secured": r"\bsecured"}) != "") | ~kind.isin(["", "ineligible"])
    notes = {
        f"LGD assumed ({ASSUMED_LGD:.0%})": ~is_typed & ~is_described,
        "seniority not understood": ~is_typed & (seniority == "") & (loans["seniority"] != ""),
        "collateral of no known type, so not counted": ~is_typed & (pledged > 0) & (kind == ""),
        "collateral has no value, so not counted": ~is_typed & says_secured & loans["collateral_value"].isna(),
        "repayment not understood, so a bullet is assumed": (repayment == "") & (loans["repayment"] != ""),
    }
    described = loans.assign(
        undrawn=undrawn,
        ead=ead,
        lgd=loans["lgd"].where(is_typed, np.where(is_described, foundation.round(12), ASSUMED_LGD)),
        is_lgd_typed=is_typed,
        secured=ead * recovery.covered_share(exposure=ead, collateral=pledged, haircut=haircut),
        seniority=seniority,
        collateral_type=kind,
        repayment=repayment.replace("", BULLET),
    )
    return described, notes


def correlation_terms(snapshot: Snapshot, firms: pd.Series, date: pd.Timestamp | None) -> pd.DataFrame:
    """By row, the `sales` and `is_large_financial` that `basel.adjusted_correlation` takes.

    A firm counts at its parent's size where that is stored and larger. A financial firm that is neither a bank nor an
    insurer is taken to be unregulated.
    """
    listed = directory(snapshot)
    parents = listed["parent"].reindex(firms).fillna("")
    asked = pd.Series(listed.index.intersection([*firms.dropna().unique(), *parents.unique()]), dtype="str")
    sizes = pd.DataFrame(np.nan, pd.Index(asked), ["sales", "assets"])
    if len(asked):
        accounts = accounts_on(known_on(snapshot, date), asked, days_of(snapshot, asked, date), ("revenue",))
        accounts = accounts.dropna(subset="date")
        dollars = np.exp(-log_per_dollar(snapshot, accounts["currency"], accounts["date"])[0])
        euros = np.exp(log_per_dollar(snapshot, pd.Series("EUR", accounts.index, "str"), accounts["date"])[0])
        sizes.loc[accounts["firm"], "sales"] = (accounts["revenue"] * dollars * euros).to_numpy()
        sizes.loc[accounts["firm"], "assets"] = (accounts["total_assets"] * dollars).to_numpy()
    sales, assets = np.fmax(sizes.reindex(firms).to_numpy(), sizes.reindex(parents).to_numpy()).T
    kind = listed["kind"].reindex(firms).fillna("company").to_numpy(object)
    is_large_financial = (kind == "financial") | ((kind != "company") & (assets >= 100e9))
    columns = {"sales": np.where(kind == "company", sales, np.nan), "is_large_financial": is_large_financial}
    return pd.DataFrame(columns, firms.index)
