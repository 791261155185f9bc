"""The tables and their columns. A new column goes last in its table, so that exports keep their order."""

from dataclasses import replace

from brinkwatch.data.schema.declaration import Column, declare

DEBT_DUE = tuple(f"debt_due_{year}y" for year in range(1, 6))


def _amount(name: str, label: str, help: str, headings: str) -> Column:
    return Column(name, "number", "money", label, help, headings)


def _debt_due(year: int) -> Column:
    return _amount(
        DEBT_DUE[year - 1],
        f"Debt due {year}y",
        f"The part of the debt that falls due in year {year}.",
        f"debt due {year}y, dd{year}, dd{year}q, debt due in year {year}, debt due year {year}, "
        f"debt due in {year} year, debt due in {year} years",
    )


_FIRM = Column(
    "firm",
    "text",
    "",
    "Firm",
    "A ticker or any id. Use the same one on every sheet.",
    "firm, firm id, issuer, issuer name, ticker, ticker symbol, symbol, tic, stock, company id, "
    "customer id, obligor id, obligor, entity id, entity, counterparty, borrower, customer, gvkey, "
    "permno, lpermno, ric, security, instrument, code, id, cik, emittent",
)
_DATE = Column(
    "date",
    "date",
    "",
    "Date",
    "The day.",
    "date, datadate, period ending, period end, period ended, period end date, fiscal date ending, "
    "balance sheet date, statement date, as of, as of date, observation date, trade date, trading date, "
    "price date, quote date, rating date, rating action date, valuation date, dlycaldt, mthcaldt, caldt, "
    "names date, dates, datetime, timestamp, fiscal year end, year end, report date, end date, datum, "
    "fecha, time period, period, settlement date, time, day, quarter, fiscal year, year, month, "
    "effective date",
)
_PERIOD_END = replace(_DATE, label="Period end", help="The last day of the period.")
_PUBLISHED = Column(
    "published",
    "date",
    "",
    "Published",
    "When the figures became public. If empty, 90 days after the period.",
    "published, published date, publication date, filed, filing date, date filed, release date, rdq, pdate",
)
_CURRENCY = Column(
    "currency",
    "text",
    "currency code",
    "Currency",
    "A three-letter code, such as USD.",
    "market currency, currency, ccy, curcd, curcdq, curcdd, crncy, currency code, reported currency, wahrung",
)
_SHARES = Column(
    "shares",
    "number",
    "shares",
    "Shares",
    "The number outstanding, all classes.",
    "shares, shares outstanding, outstanding shares, ordinary shares number, common shares outstanding, "
    "total common shares outstanding, common stock shares outstanding, estimated shares outstanding, "
    "number of shares, no of shares, share count, shares out, csho, cshoq, cshoc, shrout, eqy sh out, "
    "bs sh out",
)
_TENOR = Column(
    "tenor",
    "number",
    "years",
    "Tenor",
    "In years, or as 3M or 10Y.",
    "tenor, term, years, tenor years, years to maturity, maturity years, time to maturity, tenor months",
)
_RATE = Column(
    "rate",
    "number",
    "fraction",
    "Rate",
    "The risk-free yield.",
    "rate, interest rate, risk free rate, exchange rate, fx rate, zero rate, spot rate",
)
_RATING = Column(
    "rating",
    "text",
    "",
    "Rating",
    "On the S&P, Moody's or Fitch scale.",
    "rating, credit rating, issuer rating, long term rating, splticrm, grade",
)
_MATURITY = Column(
    "maturity",
    "date",
    "",
    "Maturity",
    "The day of the last repayment.",
    "maturity, maturity date, final maturity, redemption date, falligkeit",
)

declare(
    "firms",
    label="Firms",
    row_name="firm",
    key=("firm",),
    required=[_FIRM],
    optional=[
        Column(
            "name",
            "text",
            "",
            "Name",
            "The firm's full name.",
            "name, company name, firm name, company, conm, comnam, corporation, security name, long name, bank, "
            "unternehmen, firma",
        ),
        Column(
            "sector",
            "text",
            "",
            "Sector",
            "Any grouping. Banks and insurers are known by it.",
            "sector, gics sector, industry",
        ),
        _CURRENCY,
    ],
)

declare(
    "prices",
    label="Prices",
    row_name="share price",
    latest_label="Last price",
    key=("firm", "date"),
    required=[
        _FIRM,
        _DATE,
        Column(
            "close",
            "number",
            "price",
            "Close",
            "The price as it traded, in pounds and not pence.",
            "close, close last, closing price, close price, px last, last price, prc, dlyprc, mthprc, prccd, "
            "prccm, last, closing, share price, stock price, schlusskurs, schluss, kurs, cierre, cloture, "
            "dernier, zamkniecie",
        ),
    ],
    optional=[
        Column(
            "adjusted_close",
            "number",
            "price",
            "Adjusted close",
            "Adjusted for splits and dividends; used for volatility.",
            "adjusted close, adj close, close adj, adjusted, adjusted price, adj price, adjusted closing price",
        ),
        _SHARES,
        _amount(
            "market_cap",
            "Market cap",
            "The market value of all shares.",
            "market cap, market capitalization, market capitalisation, mkt cap, cur mkt cap, dlycap, mthcap",
        ),
    ],
)

declare(
    "balance_sheets",
    label="Balance sheets",
    row_name="balance sheet",
    latest_label="Last balance sheet",
    # A restatement is a second row, so that earlier days keep the figures that were known then.
    key=("firm", "date", "published"),
    required=[
        _FIRM,
        _PERIOD_END,
        _amount(
            "short_term_debt",
            "Short-term debt",
            "Due within a year. Type 0 for none.",
            "short term debt current portion of long term debt, "
            "short term debt and current portion of long term debt, short term debt current portion of lt debt, "
            "total short term debt, current debt, debt current, debt in current liabilities, dlc, dlcq, "
            "bs st borrow, short term debt, st debt, short debt, short term borrowings, short term loans, "
            "current borrowings, short term, current debt and capital lease obligation",
        ),
        _amount(
            "long_term_debt",
            "Long-term debt",
            "Due later. Type 0 for none.",
            "long term debt net of current portion, long term debt less current portion, "
            "long term debt excluding current portion, long term debt noncurrent, long term debt, lt debt, "
            "long debt, dltt, dlttq, bs lt borrow, total long term debt, long term borrowings, long term loans, "
            "non current debt, non current borrowings, long term, long term debt and capital lease obligation",
        ),
    ],
    optional=[
        _PUBLISHED,
        _SHARES,
        _amount(
            "current_liabilities",
            "Current liabilities",
            "All that is owed within a year, debt included.",
            "total current liabilities, current liabilities, liabilities current, lct, lctq, bs cur liab",
        ),
        _amount(
            "total_liabilities",
            "Total liabilities",
            "All that is owed, without equity.",
            "total liabilities, total liabilities net minority interest, total liab, lt, ltq, bs tot liab2",
        ),
        _amount(
            "payables",
            "Payables",
            "Owed to suppliers.",
            "payables, accounts payable, trade payables, trade and other payables, ap, apq",
        ),
        _amount(
            "cash",
            "Cash",
            "Cash and its equivalents.",
            "cash, cash and cash equivalents, cash and equivalents, cash cash equivalents, cash equivalents, ch, chq",
        ),
        _amount(
            "short_term_investments",
            "Short-term investments",
            "Marketable securities that are not counted as cash.",
            "short term investments, other short term investments, marketable securities, ivst, ivstq",
        ),
        _amount(
            "receivables",
            "Receivables",
            "Owed by customers.",
            "net receivables, receivables, accounts receivable net, accounts receivable, trade receivables, "
            "rect, rectq",
        ),
        _amount("total_assets", "Total assets", "At book value.", "total assets, at, atq, bs tot asset"),
        *(_debt_due(year) for year in range(1, 6)),
    ],
)

declare(
    "rates",
    label="Rates",
    row_name="interest rate",
    key=("date", "currency", "tenor"),
    required=[_DATE, _TENOR, _RATE],
    optional=[_CURRENCY],
)

declare(
    "ratings",
    label="Ratings",
    row_name="rating",
    latest_label="Last rating",
    feeds_scores=False,
    key=("firm", "date", "agency"),
    required=[_FIRM, _DATE, _RATING],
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
        _FIRM,
        _DATE,
        Column("coupon", "number", "fraction", "Coupon", "A year's coupons.", "coupon, coupon rate, cpn, kupon"),
        _MATURITY,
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
        _CURRENCY,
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
        _RATING,
    ],
)

declare(
    "fx",
    label="Exchange rates",
    row_name="exchange rate",
    feeds_scores=False,
    key=("date", "base", "quote"),
    required=[
        _DATE,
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
        replace(_RATE, unit="", help="Units of quote for one of base."),
    ],
)

declare(
    "exposures",
    label="Exposures",
    row_name="currency exposure",
    key=("firm", "currency", "date"),
    required=[
        _FIRM,
        _CURRENCY,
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
    optional=[_DATE],
)
