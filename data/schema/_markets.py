"""The tables of firms, their defaults and ratings, and what markets quote."""

from dataclasses import replace

from brinkwatch.data.schema._columns import (
    CURRENCY,
    DATE,
    FIRM,
    MATURITY,
    RATE,
    RATING,
    SHARES,
    TENOR,
    amount,
    local,
)
from brinkwatch.data.schema.declaration import Column, declare

declare(
    "firms",
    label="Firms",
    row_name="firm",
    key=("firm",),
    required=[FIRM],
    optional=[
        Column(
            "name",
            "text",
            "",
            "Name",
            "The firm's full name.",
            "name, company name, firm name, company, conm, comnam, corporation, security name, long name, bank, "
            "unternehmen, firma, short name, 名称, 股票名称, 证券简称, 股票简称, name corp",
        ),
        Column(
            "sector",
            "text",
            "",
            "Sector",
            "Any grouping. Banks and insurers are known by it.",
            "sector, gics sector, industry",
        ),
        CURRENCY,
        local("kind", "text", "", "Kind", "Company, bank or insurer. If empty, it is guessed.", "firm kind, firm type"),
        local("country", "text", "", "Country", "Where the firm's risk lies.", "country of risk, country, domicile"),
        local(
            "parent",
            "text",
            "",
            "Parent",
            "The id or name of its owner or group.",
            "ultimate parent, parent, parent company, parent id",
        ),
    ],
)

declare(
    "prices",
    label="Prices",
    row_name="share price",
    latest_label="Last price",
    key=("firm", "date"),
    required=[
        FIRM,
        DATE,
        Column(
            "close",
            "number",
            "price",
            "Close",
            "The price as it traded, in pounds and not pence.",
            "close, close last, closing price, close price, px last, last price, prc, dlyprc, mthprc, prccd, "
            "prccm, last, closing, share price, stock price, schlusskurs, schluss, kurs, cierre, cloture, "
            "dernier, zamkniecie, price close, px, precio, prezzo, "
            "fechamento, chiusura, ultimo, slotkoers, 收盘价, 收盘, "
            "收市价, 終値, 종가, trade close, official close, 收盤價, 日收盘价, s dq close, stangningskurs, "
            "sluttkurs, kapanis, simdi, цена, цена закрытия",
        ),
    ],
    optional=[
        Column(
            "adjusted_close",
            "number",
            "price",
            "Adjusted close",
            "Adjusted for splits and dividends; used for volatility.",
            "adjusted close, adj close, close adj, adjusted, adjusted price, adj price, adjusted closing price, "
            "調整後終値",
        ),
        SHARES,
        amount(
            "market_cap",
            "Market cap",
            "The market value of all shares.",
            "market cap, market capitalization, market capitalisation, mkt cap, cur mkt cap, dlycap, mthcap, "
            "company market cap, market value of equity, equity market value, 总市值, 시가총액",
        ),
        replace(CURRENCY, help="Of the price. If empty, the firm's."),
    ],
)

declare(
    "rates",
    label="Rates",
    row_name="interest rate",
    key=("date", "currency", "tenor"),
    required=[DATE, TENOR, RATE],
    optional=[CURRENCY],
)

declare(
    "ratings",
    label="Ratings",
    row_name="rating",
    latest_label="Last rating",
    feeds_scores=False,
    key=("firm", "date", "agency"),
    required=[FIRM, DATE, RATING],
    optional=[
        Column("agency", "text", "", "Agency", "Who gave the rating.", "agency, rating agency, rating agency name")
    ],
)

declare(
    "bonds",
    label="Bonds",
    row_name="bond quote",
    latest_label="Last bond quote",
    feeds_scores=False,
    key=("firm", "date", "bond", "currency", "maturity", "coupon"),
    required=[
        FIRM,
        DATE,
        Column("coupon", "number", "fraction", "Coupon", "A year's coupons.", "coupon, coupon rate, cpn, kupon"),
        MATURITY,
        Column(
            "price",
            "number",
            "per 100",
            "Price",
            "Clean, per 100 of face.",
            "clean price, price, px mid, mid price, market price, bond price, mid",
        ),
    ],
    optional=[
        Column("bond", "text", "", "Bond", "An ISIN or any id.", "bond, bond id, isin, cusip, sedol"),
        CURRENCY,
        Column(
            "frequency",
            "number",
            "",
            "Frequency",
            "Coupons a year.",
            "frequency, coupon frequency, cpn freq, freq, coupons per year, payments per year",
        ),
        Column(
            "day_count",
            "text",
            "",
            "Day count",
            "30/360, 30E/360, Act/Act, Act/365 or Act/360.",
            "day count, day count convention, day cnt des, basis",
        ),
        Column(
            "accrued",
            "number",
            "per 100",
            "Accrued",
            "Per 100 of face. If empty, it is computed.",
            "accrued, accrued interest, int acc",
        ),
        RATING,
    ],
)

declare(
    "fx",
    label="Exchange rates",
    row_name="exchange rate",
    key=("date", "base", "quote"),
    required=[
        DATE,
        Column(
            "base",
            "text",
            "currency code",
            "Base",
            "The currency of which one unit is bought.",
            "base, base currency, from currency",
        ),
        Column(
            "quote",
            "text",
            "currency code",
            "Quote",
            "The currency that is paid.",
            "quote, quote currency, to currency",
        ),
        replace(RATE, unit="", help="Units of quote for one of base."),
    ],
)

declare(
    "exposures",
    label="Exposures",
    row_name="currency exposure",
    key=("firm", "currency", "date"),
    required=[
        FIRM,
        CURRENCY,
        Column(
            "asset_share",
            "number",
            "fraction",
            "Asset share",
            "Of the firm's assets, the part held in this currency.",
            "asset share, assets share, share of assets, foreign asset share",
        ),
        Column(
            "debt_share",
            "number",
            "fraction",
            "Debt share",
            "Of the firm's debt, the part owed in this currency.",
            "debt share, share of debt, foreign debt share",
        ),
    ],
    optional=[DATE],
)

declare(
    "defaults",
    label="Defaults",
    row_name="default",
    key=("firm", "date"),
    required=[FIRM, replace(DATE, help="The day of the bankruptcy filing or missed payment.")],
    optional=[Column("source", "text", "", "Source", "Who says so.", "source, data source")],
)

declare(
    "cds",
    label="CDS quotes",
    row_name="CDS quote",
    latest_label="Last CDS quote",
    key=("firm", "date", "tenor"),
    required=[
        FIRM,
        DATE,
        TENOR,
        Column(
            "spread",
            "number",
            "fraction",
            "Spread",
            "The par spread a year, on senior unsecured debt.",
            "par spread, cds spread, par spread mid, mid spread, spread mid, cds mid, spread, conventional spread, "
            "conv spread, quoted spread, cds premium, cds flat spread, flat spread",
        ),
    ],
    optional=[
        Column(
            "recovery",
            "number",
            "fraction",
            "Recovery",
            "The recovery that the quote assumes.",
            "recovery, recovery rate, assumed recovery, cds assumed recovery, real recovery",
        ),
        CURRENCY,
    ],
)
