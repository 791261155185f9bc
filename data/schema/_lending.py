"""The lender's own tables: its loans, their covenants, and its scale of grades."""

from dataclasses import replace

from brinkwatch.data.schema._columns import (
    CURRENCY,
    DATE,
    FIRM,
    MATURITY,
    amount,
    local,
    local_amount,
)
from brinkwatch.data.schema.declaration import COLUMNS, Column, declare

declare(
    "positions",
    label="Positions",
    row_name="position",
    feeds_scores=False,
    key=("firm", "book", "date", "facility"),
    numbered="facility",
    required=[
        replace(FIRM, help="A firm's id, or its name."),
        amount(
            "exposure",
            "Exposure",
            "The drawn amount.",
            "ead, exposure at default, exposure, exposure amount, credit exposure, total exposure, current exposure, "
            "gross exposure, net exposure, drawn, drawn amount, amount drawn, drawn balance, loan balance, "
            "outstanding balance, outstanding principal, principal outstanding, loan amount, obligo, "
            "inanspruchnahme, encours, current balance, restschuld, capital restant du, 贷款余额",
        ),
    ],
    optional=[
        replace(DATE, help="The day on which the list was drawn up."),
        Column(
            "book",
            "text",
            "",
            "Book",
            "The name of the portfolio.",
            "book, book name, portfolio, portfolio name, desk, fund, buch",
        ),
        Column(
            "facility",
            "text",
            "",
            "Facility",
            "Tells a firm's loans apart.",
            "facility id, facility no, facility number, facility ref, loan id, loan no, loan number, deal id, "
            "contract id, position id, facility, facility name, tranche, facility type, loan type, product",
        ),
        replace(CURRENCY, help="Of the exposure and the limit."),
        Column(
            "lgd",
            "number",
            "fraction",
            "LGD",
            "The part of the exposure that is lost in a default.",
            "lgd, loss given default, downturn lgd, loss severity",
        ),
        MATURITY,
        amount(
            "limit",
            "Limit",
            "The most that may be lent.",
            "limit, credit limit, facility limit, approved limit, limit amount, commitment, committed, "
            "committed amount, total commitment, facility amount, limite",
        ),
        Column(
            "originated",
            "date",
            "",
            "Originated",
            "The day on which the loan was made.",
            "originated, origination date, origination, orig date, date originated, drawdown date, signing date, "
            "purchase date, inception date",
        ),
        local_amount(
            "undrawn",
            "Undrawn",
            "What the borrower may still draw.",
            "undrawn, undrawn amount, undrawn commitment, unfunded commitment, unfunded, unused commitment",
        ),
        local(
            "margin",
            "number",
            "fraction",
            "Margin",
            "A year's interest over the base rate.",
            "margin, loan margin, credit margin, interest margin, spread, marge",
        ),
        local(
            "repayment",
            "text",
            "",
            "Repayment",
            "Bullet or amortising.",
            "repayment type, repayment profile, amortisation type, amortization type, repayment",
        ),
        local(
            "seniority",
            "text",
            "",
            "Seniority",
            "Senior secured, senior unsecured or subordinated.",
            "seniority, ranking, lien",
        ),
        local_amount(
            "collateral_value",
            "Collateral value",
            "What the security is worth, before any haircut.",
            "collateral value, collateral amount, value of collateral, security value",
        ),
        local(
            "collateral_type",
            "text",
            "",
            "Collateral type",
            "Such as cash, receivables or property.",
            "collateral type, type of collateral",
        ),
        local(
            "days_past_due",
            "number",
            "",
            "Days past due",
            "How late the oldest missed payment is.",
            "days past due, dpd, days overdue, days in arrears, days delinquent",
        ),
        local(
            "officer",
            "text",
            "",
            "Officer",
            "Who looks after the loan.",
            "officer, loan officer, credit officer, account officer, relationship manager, account manager",
        ),
        local(
            "fees",
            "number",
            "fraction",
            "Fees",
            "A year's fees, as a share of the commitment.",
            "fees, fee, annual fee, fee rate",
        ),
        local("purpose", "text", "", "Purpose", "What the money is for.", "purpose, loan purpose, use of proceeds"),
    ],
)

declare(
    "covenants",
    label="Covenants",
    row_name="covenant",
    feeds_scores=False,
    key=("firm", "ratio", "date", "facility"),
    required=[
        replace(FIRM, help="A firm's id, or its name."),
        local(
            "ratio",
            "text",
            "",
            "Ratio",
            "What is tested, such as net debt to EBITDA.",
            "ratio, covenant, covenant type",
        ),
        local(
            "level",
            "number",
            "",
            "Level",
            "The value at which the covenant is breached.",
            "level, covenant level, threshold",
        ),
    ],
    optional=[
        replace(DATE, help="The day from which this level applies. If empty, it always has."),
        replace(COLUMNS["facility"], help="The loan that it belongs to. If empty, all of the firm's."),
    ],
)

declare(
    "grades",
    label="Grades",
    row_name="grade",
    feeds_scores=False,
    key=("grade",),
    required=[
        local(
            "grade",
            "text",
            "",
            "Grade",
            "A grade of your own scale.",
            "grade, internal grade, risk grade, rating grade, rating",
        ),
        local(
            "pd",
            "number",
            "fraction",
            "Highest PD",
            "The highest long-run one-year probability that the grade takes.",
            "highest pd, max pd, pd max, maximum pd, upper pd, pd upper, pd upper bound, upper bound, pd",
        ),
    ],
)
