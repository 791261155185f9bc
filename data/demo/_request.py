"""The demo's request for a loan, and the covenants of its private borrowers."""

import pandas as pd

ASKING = "WYNF"
REQUEST = {
    "facilities": [
        {
            "name": "Cheese plant loan",
            "amount": 50e6,
            "undrawn": 10e6,
            "years": 5,
            "repayment": "equal",
            "margin": 0.0175,
            "fees": 0.0025,
            "seniority": "senior",
            "collateral_value": 55e6,
            "collateral_type": "property",
            "purpose": "invest",
        }
    ],
    "background": "Wynfarrow is a fictional family dairy. It sells milk and butter through three supermarket chains, "
    "and has banked with us since 2022. It wants to build a cheese plant, for milk that it now sells on at cost.",
    "recommendation": "Approve, with a first charge on the new plant and the covenants as set out.",
    "risks": "Three customers take over half of its sales.\nThe plant may open late, or cost more than planned.",
    "mitigants": "Neither case counts any earnings from the plant.\nThe building contract has a fixed price.",
}


def covenants() -> pd.DataFrame:
    rows = [
        (ASKING, "net_debt_to_ebitda", 2.5, None),
        (ASKING, "net_debt_to_ebitda", 2.25, "2027-06-30"),
        (ASKING, "net_debt_to_ebitda", 2.0, "2028-06-30"),
        (ASKING, "debt_service_cover", 1.1, None),
        ("OSKA", "net_debt_to_ebitda", 3.0, None),
        ("THRU", "ebitda_to_interest", 3.0, None),
        ("PELL", "net_debt_to_ebitda", 5.0, None),
    ]
    table = pd.DataFrame(rows, columns=["firm", "ratio", "level", "date"])
    return table.assign(date=pd.to_datetime(table["date"]))
