"""Columns that several tables share, and short ways to declare one."""

from dataclasses import replace

from brinkwatch.data.schema.declaration import Column, Kind, Unit


def amount(name: str, label: str, help: str, headings: str) -> Column:
    return Column(name, "number", "money", label, help, headings)


def local(name: str, kind: Kind, unit: Unit, label: str, help: str, headings: str) -> Column:
    """A column whose headings count only in a file that other columns have shown to be of its table."""
    return Column(name, kind, unit, label, help, headings, is_local=True)


def local_amount(name: str, label: str, help: str, headings: str) -> Column:
    return local(name, "number", "money", label, help, headings)


FIRM = Column(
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
    "證券代碼, 證券代號, 종목코드, secu code, wind code, s info windcode, portfolio company, "
    "borrower id, borrower no, borrower number, counterparty id, client id, customer no, customer number",
)
DATE = Column(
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
    "日期, 交易日期, 报告期, 报告日, 报表日期, 截止日期, 日付, fyear",
)
PERIOD_END = replace(DATE, label="Period end", help="The last day of the period.")
PUBLISHED = Column(
    "published",
    "date",
    "",
    "Published",
    "When the figures became public. If empty, 90 days after the period.",
    "published, published date, publication date, filed, filing date, date filed, release date, rdq, pdate, "
    "publish date, date published, filed date, filling date, announcement date, accepted date, 公告日期, "
    "veroffentlicht am, date de publication",
)
CURRENCY = Column(
    "currency",
    "text",
    "currency code",
    "Currency",
    "A three-letter code, such as USD.",
    "market currency, currency, ccy, curcd, curcdq, curcdd, crncy, currency code, reported currency, wahrung, "
    "reporting currency, devise, 币种",
)
SHARES = Column(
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
TENOR = Column(
    "tenor",
    "number",
    "years",
    "Tenor",
    "In years, or as 3M or 10Y.",
    "tenor, term, years, tenor years, years to maturity, maturity years, time to maturity, tenor months",
)
RATE = Column(
    "rate",
    "number",
    "fraction",
    "Rate",
    "The risk-free yield.",
    "rate, interest rate, risk free rate, exchange rate, fx rate, zero rate, spot rate",
)
RATING = Column(
    "rating",
    "text",
    "",
    "Rating",
    "On the S&P, Moody's or Fitch scale.",
    "rating, credit rating, issuer rating, long term rating, splticrm, grade",
)
MATURITY = Column(
    "maturity",
    "date",
    "",
    "Maturity",
    "The day of the last repayment.",
    "maturity, maturity date, final maturity, redemption date, expiry date, expiry, expiration date, due date, "
    "maturity dt, echeance, vencimiento, falligkeit, laufzeitende, endfalligkeit, 到期日",
)
