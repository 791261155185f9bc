"""The tables and their columns. A new column goes last in its table, so that exports keep their order."""

from dataclasses import replace
from enum import Enum

import pandas as pd

from brinkwatch.data.schema.declaration import Column, declare

# A statement with no publication date counts from this long after its period.
PUBLICATION_LAG = pd.Timedelta(days=90)


class Doubt(Enum):
    """What a balance sheet's `doubt` can say. Several are joined by semicolons."""

    SCALE = "no scale given"
    DEBT_TOTAL = "debt does not match the filer's total"
    DEBT_JUMP = "debt does not match the period before"
    SHARES = "shares do not match the public float"
    ESTIMATED_SHARES = "share count is estimated"
    DEPOSITARY = "foreign filer: the price may be a depositary share's"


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
    "permno, lpermno, ric, security, instrument, code, id, cik, emittent, ts code, stock code, stock symbol, "
    "ticker code, reference entity, borrower name, counterparty name, obligor name, customer name, client, "
    "client name, kreditnehmer, kunde, 股票代码, 证券代码, 代码, "
    "證券代碼, 證券代號, 종목코드, secu code, wind code, s info windcode, portfolio company",
)
_DATE = Column(
    "date",
    "date",
    "",
    "Date",
    "The day.",
    "date, datadate, period ending, period end, period ended, period end date, fiscal date ending, "
    "fiscal period end, fiscal period ending, period of report, quarter end, quarter ended, "
    "balance sheet date, statement date, as of, as of date, observation date, trade date, trading date, "
    "price date, quote date, rating date, rating action date, valuation date, dlycaldt, mthcaldt, caldt, "
    "names date, dates, datetime, timestamp, fiscal year end, year end, report date, end date, datum, "
    "fecha, time period, period, settlement date, time, day, quarter, fiscal year, year, month, "
    "effective date, exchange date, reporting date, position date, stichtag, data, "
    "日期, 交易日期, 报告期, 报告日, 报表日期, 截止日期, 日付",
)
_PERIOD_END = replace(_DATE, label="Period end", help="The last day of the period.")
_PUBLISHED = Column(
    "published",
    "date",
    "",
    "Published",
    "When the figures became public. If empty, 90 days after the period.",
    "published, published date, publication date, filed, filing date, date filed, release date, rdq, pdate, "
    "publish date, date published, filed date, filling date, announcement date, accepted date, 公告日期, "
    "veroffentlicht am, date de publication",
)
_CURRENCY = Column(
    "currency",
    "text",
    "currency code",
    "Currency",
    "A three-letter code, such as USD.",
    "market currency, currency, ccy, curcd, curcdq, curcdd, crncy, currency code, reported currency, wahrung, "
    "reporting currency, devise, 币种",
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
    "bs sh out, no of equity shares, shares basic, basic shares outstanding, share outstanding, shares in issue, "
    "issued shares, num shares, 总股本, 상장주식수, 流通在外股数, 流通在外股數, 発行済株式数",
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
    "maturity, maturity date, final maturity, redemption date, expiry date, expiry, expiration date, due date, "
    "maturity dt, echeance, vencimiento, falligkeit, laufzeitende, endfalligkeit, 到期日",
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
        _SHARES,
        _amount(
            "market_cap",
            "Market cap",
            "The market value of all shares.",
            "market cap, market capitalization, market capitalisation, mkt cap, cur mkt cap, dlycap, mthcap, "
            "company market cap, market value of equity, equity market value, 总市值, 시가총액",
        ),
        replace(_CURRENCY, help="Of the price. If empty, the firm's."),
    ],
)

declare(
    "balance_sheets",
    label="Balance sheets",
    row_name="balance sheet",
    latest_label="Last balance sheet",
    # A restatement is a second row, so that earlier days keep the figures that were known then.
    key=("firm", "date", "published"),
    any_of=("short_term_debt", "long_term_debt", "total_debt", "total_liabilities"),
    required=[_FIRM, _PERIOD_END],
    optional=[
        _amount(
            "short_term_debt",
            "Short-term debt",
            "Due within a year. Type 0 for none.",
            "short term debt current portion of long term debt, "
            "short term debt and current portion of long term debt, short term debt current portion of lt debt, "
            "st debt current portion lt debt, total short term debt, current debt, "
            "debt current, debt in current liabilities, dlc, dlcq, "
            "bs st borrow, short term debt, st debt, short debt, short term borrowings, short term loans, "
            "current borrowings, short term, 短期借款, notes payable short term debt, short long term debt",
        ),
        _amount(
            "long_term_debt",
            "Long-term debt",
            "Due later. Type 0 for none.",
            "long term debt net of current portion, long term debt less current portion, "
            "long term debt excluding current portion, long term debt noncurrent, long term debt, lt debt, "
            "long debt, dltt, dlttq, bs lt borrow, total long term debt, long term borrowings, long term loans, "
            "non current debt, non current borrowings, long term, 长期借款",
        ),
        _PUBLISHED,
        _SHARES,
        _amount(
            "current_liabilities",
            "Current liabilities",
            "All that is owed within a year, debt included.",
            "total current liabilities, current liabilities, liabilities current, lct, lctq, bs cur liab, 流动负债合计",
        ),
        _amount(
            "total_liabilities",
            "Total liabilities",
            "All that is owed, without equity.",
            "total liabilities, total liabilities net minority interest, total liab, lt, ltq, bs tot liab2, 负债合计, "
            "total pasivo, summe schulden",
        ),
        _amount(
            "payables",
            "Payables",
            "Owed to suppliers.",
            "payables, accounts payable, trade payables, trade and other payables, ap, apq, 应付账款",
        ),
        _amount(
            "cash",
            "Cash",
            "Cash and its equivalents.",
            "cash, cash and cash equivalents, cash and equivalents, cash cash equivalents, cash equivalents, ch, "
            "chq, 货币资金",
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
            "rect, rectq, 应收账款",
        ),
        _amount(
            "total_assets",
            "Total assets",
            "At book value.",
            "total assets, at, atq, bs tot asset, 资产总计, 总资产, bilanzsumme, summe aktiva, total actif, "
            "total activo",
        ),
        *(_debt_due(year) for year in range(1, 6)),
        _amount(
            "total_debt",
            "Total debt",
            "Used where short- or long-term debt is not given.",
            "total debt, tot debt, debt total, total borrowings, total financial debt, gross debt, "
            "total interest bearing debt, short long term debt total, short and long term debt, debt, borrowings, "
            "financial debt, interest bearing debt, finanzschulden, finanzverbindlichkeiten, dette totale, "
            "deuda total, 有息负债",
        ),
        _amount(
            "lease_liabilities",
            "Lease liabilities",
            "All that is owed under leases and is not in the debt.",
            "lease liabilities, total lease liabilities, capital lease obligations, lease obligations, "
            "operating lease liabilities, leases, 租赁负债",
        ),
        _amount(
            "current_assets",
            "Current assets",
            "All that turns into cash within a year.",
            "total current assets, current assets, assets current, act, actq, bs cur asset report, umlaufvermogen, "
            "流动资产合计",
        ),
        _amount(
            "retained_earnings",
            "Retained earnings",
            "Negative for an accumulated deficit.",
            "retained earnings, retained earnings accumulated deficit, retained earnings deficit, "
            "accumulated deficit, retained profits, re, req, bs pure retained earnings, gewinnrucklagen, 未分配利润",
        ),
        replace(_CURRENCY, help="Of these amounts. If empty, the firm's."),
        Column(
            "doubt",
            "text",
            "",
            "Doubt",
            "What did not reconcile as it was read. Results repeat it until it is emptied.",
        ),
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

declare(
    "income_statements",
    label="Income statements",
    row_name="income statement",
    latest_label="Last income statement",
    key=("firm", "date", "months", "published"),
    any_of=(
        "revenue",
        "ebit",
        "depreciation",
        "interest_expense",
        "net_income",
        "operating_cash_flow",
        "capital_expenditure",
    ),
    required=[
        _FIRM,
        _PERIOD_END,
        Column(
            "months",
            "number",
            "months",
            "Months",
            "The period's length: 3 for a quarter, 12 for a year.",
            "months, period length, period months, months in period, number of months, length",
        ),
    ],
    optional=[
        _PUBLISHED,
        replace(_CURRENCY, help="Of these amounts. If empty, the firm's."),
        _amount(
            "revenue",
            "Revenue",
            "Net sales.",
            "total revenue, total revenues, total net revenue, total net revenues, total net sales, "
            "total operating revenues, revenue, revenues, net revenue, net revenues, net sales, sales, "
            "sales revenue, operating revenue, operating revenues, revenue from operations, turnover, revt, revtq, "
            "sale, saleq, sales rev turn, umsatz, umsatzerlose, chiffre d affaires, ingresos, 营业总收入, 营业收入",
        ),
        _amount(
            "ebit",
            "EBIT",
            "Operating profit, before interest and tax.",
            "ebit, earnings before interest and tax, earnings before interest and taxes, operating income, "
            "operating income loss, operating profit, operating profit loss, income from operations, "
            "income loss from operations, loss from operations, operating loss, total operating income as reported, "
            "oiadp, oiadpq, is oper inc, betriebsergebnis, operatives ergebnis, "
            "resultat d exploitation, resultat operationnel, 营业利润",
        ),
        _amount(
            "depreciation",
            "Depreciation",
            "With amortisation, as a positive amount.",
            "depreciation and amortization, depreciation and amortisation, depreciation amortization, "
            "depreciation amortisation, depreciation depletion and amortization, "
            "depreciation amortization depletion, reconciled depreciation, depreciation, d a, dp, dpq, "
            "cf depr amort, abschreibungen",
        ),
        _amount(
            "interest_expense",
            "Interest expense",
            "As a positive amount.",
            "interest expense, interest expenses, total interest expense, interest expense non operating, "
            "interest expense net, net interest expense, interest and debt expense, interest expense income, "
            "finance costs, finance cost, finance expense, interest costs, xint, xintq, is int expense, zinsaufwand, "
            "zinsaufwendungen, charges financieres, gastos financieros, 利息费用",
        ),
        _amount(
            "net_income",
            "Net income",
            "After interest and tax; negative for a loss.",
            "net income, net income loss, net loss income, net earnings, net earnings loss, net profit, "
            "net profit loss, net loss, profit for the year, profit loss for the year, profit for the period, "
            "profit after tax, net income common stockholders, net income common, ni, niq, jahresuberschuss, "
            "konzernergebnis, resultat net, resultado neto, 净利润",
        ),
        _amount(
            "operating_cash_flow",
            "Operating cash flow",
            "Net cash from operations.",
            "operating cash flow, cash flow from operations, cash from operations, "
            "cash flow from operating activities, cash from operating activities, "
            "net cash from operating activities, net cash flow operating, net cash provided by operating activities, "
            "net cash provided by used in operating activities, net cash used in operating activities, "
            "net cash generated from operating activities, cash generated by operating activities, "
            "total cash from operating activities, oancf, cf cash from oper, 经营活动产生的现金流量净额",
        ),
        _amount(
            "capital_expenditure",
            "Capital expenditure",
            "Cash spent on fixed assets, as a positive amount.",
            "capital expenditure, capital expenditures, capex, purchases of property and equipment, "
            "purchase of property and equipment, purchases of property plant and equipment, "
            "purchase of property plant and equipment, additions to property plant and equipment, "
            "payments to acquire property plant and equipment, "
            "payments for acquisition of property plant and equipment, purchase of ppe, "
            "change in fixed assets intangibles, capx",
        ),
    ],
)

declare(
    "defaults",
    label="Defaults",
    row_name="default",
    key=("firm", "date"),
    required=[_FIRM, replace(_DATE, help="The day of the bankruptcy filing or missed payment.")],
    optional=[Column("source", "text", "", "Source", "Who says so.", "source, data source")],
)

declare(
    "cds",
    label="CDS quotes",
    row_name="CDS quote",
    latest_label="Last CDS quote",
    key=("firm", "date", "tenor"),
    required=[
        _FIRM,
        _DATE,
        _TENOR,
        Column(
            "spread",
            "number",
            "fraction",
            "Spread",
            "The par spread a year, on senior unsecured debt.",
            "par spread, cds spread, par spread mid, mid spread, spread mid, cds mid, spread, conventional spread, "
            "conv spread, quoted spread, cds premium",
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
        _CURRENCY,
    ],
)

declare(
    "positions",
    label="Positions",
    row_name="position",
    feeds_scores=False,
    key=("firm", "book", "date", "facility"),
    numbered="facility",
    required=[
        replace(_FIRM, help="A firm's id, or its name."),
        _amount(
            "exposure",
            "Exposure",
            "The amount at risk if the firm defaults.",
            "ead, exposure at default, exposure, exposure amount, credit exposure, total exposure, current exposure, "
            "gross exposure, net exposure, drawn, drawn amount, amount drawn, drawn balance, loan balance, "
            "outstanding balance, outstanding principal, principal outstanding, loan amount, obligo, "
            "inanspruchnahme, encours, current balance, restschuld, capital restant du, 贷款余额",
        ),
    ],
    optional=[
        replace(_DATE, help="The day on which the list was drawn up."),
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
        replace(_CURRENCY, help="Of the exposure and the limit."),
        Column(
            "lgd",
            "number",
            "fraction",
            "LGD",
            "The part of the exposure that is lost in a default.",
            "lgd, loss given default, downturn lgd, loss severity",
        ),
        _MATURITY,
        _amount(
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
    ],
)
