"""The tables of balance sheets and income statements."""

from dataclasses import replace

from brinkwatch.data.schema._columns import (
    CURRENCY,
    FIRM,
    PERIOD_END,
    PUBLISHED,
    SHARES,
    amount,
    local,
    local_amount,
)
from brinkwatch.data.schema.declaration import Column, declare

DEBT_DUE = tuple(f"debt_due_{year}y" for year in range(1, 6))


def _debt_due(year: int) -> Column:
    return amount(
        DEBT_DUE[year - 1],
        f"Debt due {year}y",
        f"The part of the debt that falls due in year {year}.",
        f"debt due {year}y, dd{year}, dd{year}q, debt due in year {year}, debt due year {year}, "
        f"debt due in {year} year, debt due in {year} years",
    )


declare(
    "balance_sheets",
    label="Balance sheets",
    row_name="balance sheet",
    latest_label="Last balance sheet",
    # A restatement is a second row, so that earlier days keep the figures that were known then.
    key=("firm", "date", "published"),
    any_of=("short_term_debt", "long_term_debt", "total_debt", "total_liabilities"),
    required=[FIRM, PERIOD_END],
    optional=[
        amount(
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
        amount(
            "long_term_debt",
            "Long-term debt",
            "Due later. Type 0 for none.",
            "long term debt net of current portion, long term debt less current portion, "
            "long term debt excluding current portion, long term debt noncurrent, long term debt, lt debt, "
            "long debt, dltt, dlttq, bs lt borrow, total long term debt, long term borrowings, long term loans, "
            "non current debt, non current borrowings, long term, 长期借款",
        ),
        PUBLISHED,
        SHARES,
        amount(
            "current_liabilities",
            "Current liabilities",
            "All that is owed within a year, debt included.",
            "total current liabilities, current liabilities, liabilities current, lct, lctq, bs cur liab, "
            "流动负债合计, passivo circulante, total pasivo corriente, total passifs courants",
        ),
        amount(
            "total_liabilities",
            "Total liabilities",
            "All that is owed, without equity.",
            "total liabilities, total liabilities net minority interest, total liab, lt, ltq, bs tot liab2, 负债合计, "
            "total pasivo, summe schulden, total liability, total des dettes, total des passifs, "
            "totale passivita, total de pasivos, total pasivos, totaal verplichtingen",
        ),
        amount(
            "payables",
            "Payables",
            "Owed to suppliers.",
            "payables, accounts payable, trade payables, trade and other payables, ap, apq, 应付账款",
        ),
        amount(
            "cash",
            "Cash",
            "Cash and its equivalents.",
            "cash and cash equivalents, cash and equivalents, cash cash equivalents, cash, cash equivalents, ch, "
            "chq, 货币资金, caixa e equivalentes de caixa, efectivo y equivalentes de efectivo, flussige mittel, "
            "zahlungsmittel und zahlungsmittelaquivalente, tresorerie et equivalents de tresorerie",
        ),
        amount(
            "short_term_investments",
            "Short-term investments",
            "Marketable securities that are not counted as cash.",
            "short term investments, other short term investments, marketable securities, ivst, ivstq",
        ),
        amount(
            "receivables",
            "Receivables",
            "Owed by customers.",
            "net receivables, receivables, accounts receivable net, accounts receivable, trade receivables, "
            "rect, rectq, 应收账款",
        ),
        amount(
            "total_assets",
            "Total assets",
            "At book value.",
            "total assets, at, atq, bs tot asset, 资产总计, 总资产, bilanzsumme, summe aktiva, total actif, "
            "total activo, total asset, ativo total, total do ativo, activo total, total de activos, total activos, "
            "total de l actif, totale attivo, totale attivita, totaal activa",
        ),
        *(_debt_due(year) for year in range(1, 6)),
        amount(
            "total_debt",
            "Total debt",
            "Used where short- or long-term debt is not given.",
            "total debt, tot debt, debt total, total borrowings, total financial debt, gross debt, "
            "total interest bearing debt, short long term debt total, short and long term debt, debt, borrowings, "
            "financial debt, interest bearing debt, finanzschulden, finanzverbindlichkeiten, dette totale, "
            "deuda total, 有息负债",
        ),
        amount(
            "lease_liabilities",
            "Lease liabilities",
            "All that is owed under leases and is not in the debt.",
            "lease liabilities, total lease liabilities, capital lease obligations, lease obligations, "
            "operating lease liabilities, leases, 租赁负债",
        ),
        amount(
            "current_assets",
            "Current assets",
            "All that turns into cash within a year.",
            "total current assets, current assets, assets current, act, actq, bs cur asset report, umlaufvermogen, "
            "流动资产合计, ativo circulante, total activo corriente, total actifs courants",
        ),
        amount(
            "retained_earnings",
            "Retained earnings",
            "Negative for an accumulated deficit.",
            "retained earnings, retained earnings accumulated deficit, retained earnings deficit, "
            "accumulated deficit, retained profits, re, req, bs pure retained earnings, gewinnrucklagen, 未分配利润",
        ),
        replace(CURRENCY, help="Of these amounts. If empty, the firm's."),
        Column(
            "doubt",
            "text",
            "",
            "Doubt",
            "What did not reconcile as it was read. Results repeat it until it is emptied.",
        ),
        local_amount(
            "equity",
            "Equity",
            "Book equity, with minority interests. Negative for a deficit.",
            "total equity, total equity gross minority interest, total equity deficit, total deficit, "
            "total shareholders equity, total stockholders equity, total shareholders equity deficit, "
            "total stockholders equity deficit, total stockholders deficit, total shareholders deficit, "
            "shareholders equity, stockholders equity, total shareholders funds, shareholders funds, book equity, "
            "net assets, net worth, equity, teq, teqq, seq, seqq, summe eigenkapital, eigenkapital, "
            "total capitaux propres, capitaux propres, total patrimonio neto, patrimonio neto, "
            "patrimonio liquido, totale patrimonio netto, patrimonio netto, eigen vermogen, "
            "所有者权益合计, 股东权益合计",
        ),
        local_amount(
            "inventory",
            "Inventory",
            "Goods and materials in stock.",
            "total inventories, total inventory, inventories, inventory, inventories net, inventory net, "
            "merchandise inventories, merchandise inventory, stocks, invt, invtq, vorrate, existencias, 存货",
        ),
        local_amount(
            "fixed_assets",
            "Fixed assets",
            "Property, plant and equipment, after depreciation.",
            "property plant and equipment net, property and equipment net, net property plant and equipment, "
            "net property and equipment, net property, net ppe, total property plant and equipment net, "
            "property plant and equipment, property plant equipment, tangible fixed assets, tangible assets, "
            "net fixed assets, fixed assets, ppent, ppentq, sachanlagen, immobilisations corporelles, 固定资产",
        ),
        local_amount(
            "intangibles",
            "Intangibles",
            "Goodwill and other intangible assets.",
            "goodwill and other intangible assets, goodwill and intangible assets, goodwill and intangibles, "
            "total intangible assets, intangibles, intangible assets, intangible assets net, "
            "other intangible assets, other intangible assets net, intan, intanq, "
            "immaterielle vermogenswerte, 无形资产",
        ),
        local_amount(
            "loans",
            "Loans",
            "A bank's loans to its customers, before the allowance.",
            "gross loans, total loans, loans and leases, total loans and leases, loans held for investment, "
            "loans and advances to customers, loans to customers, loans",
        ),
        local_amount(
            "loan_loss_allowance",
            "Loan loss allowance",
            "What a bank has set aside for its loans, as a positive amount.",
            "allowance for loan losses, allowance for loan and lease losses, allowance for credit losses on loans, "
            "allowance for credit losses, loan loss reserve, loan loss reserves",
        ),
        local_amount(
            "deposits",
            "Deposits",
            "What a bank owes its depositors.",
            "total deposits, customer deposits, deposits from customers, deposits",
        ),
    ],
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
        FIRM,
        PERIOD_END,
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
        PUBLISHED,
        replace(CURRENCY, help="Of these amounts. If empty, the firm's."),
        amount(
            "revenue",
            "Revenue",
            "Net sales.",
            "total revenue, total revenues, total net revenue, total net revenues, total net sales, "
            "total operating revenues, revenue, revenues, net revenue, net revenues, net sales, sales, "
            "sales revenue, operating revenue, operating revenues, revenue from operations, turnover, revt, revtq, "
            "sale, saleq, sales rev turn, umsatz, umsatzerlose, chiffre d affaires, ingresos, "
            "营业总收入, 营业收入, receita liquida de vendas e ou servicos, receita liquida, "
            "receita de venda de bens e ou servicos, receita operacional liquida, ventas netas, "
            "importe neto de la cifra de negocios, ricavi, netto omzet, revty, saley",
        ),
        amount(
            "ebit",
            "EBIT",
            "Operating profit, before interest and tax.",
            "ebit, earnings before interest and tax, earnings before interest and taxes, operating income, "
            "operating income loss, operating profit, operating profit loss, income from operations, "
            "income loss from operations, loss from operations, operating loss, total operating income as reported, "
            "oiadp, oiadpq, is oper inc, betriebsergebnis, operatives ergebnis, "
            "resultat d exploitation, resultat operationnel, 营业利润, resultado de explotacion, "
            "risultato operativo, lucro operacional, bedrijfsresultaat, oiadpy",
        ),
        amount(
            "depreciation",
            "Depreciation",
            "With amortisation, as a positive amount.",
            "depreciation and amortization, depreciation and amortisation, depreciation amortization, "
            "depreciation amortisation, depreciation depletion and amortization, "
            "depreciation amortization depletion, reconciled depreciation, depreciation, d a, dp, dpq, "
            "cf depr amort, abschreibungen, depreciacao e amortizacao, dotations aux amortissements, ammortamenti, dpy",
        ),
        amount(
            "interest_expense",
            "Interest expense",
            "As a positive amount.",
            "interest expense, interest expenses, total interest expense, interest expense non operating, "
            "interest expense net, net interest expense, interest and debt expense, interest expense income, "
            "finance costs, finance cost, finance expense, interest costs, xint, xintq, is int expense, zinsaufwand, "
            "zinsaufwendungen, charges financieres, gastos financieros, 利息费用, despesas financeiras, "
            "oneri finanziari, rentelasten, xinty",
        ),
        amount(
            "net_income",
            "Net income",
            "After interest and tax; negative for a loss.",
            "net income, net income loss, net loss income, net earnings, net earnings loss, net profit, "
            "net profit loss, net loss, profit for the year, profit loss for the year, profit for the period, "
            "profit after tax, net income common stockholders, net income common, ni, niq, jahresuberschuss, "
            "konzernergebnis, resultat net, resultado neto, 净利润, net income gaap, lucro prejuizo do periodo, "
            "lucro liquido, lucro prejuizo liquido, resultado del ejercicio, utile netto, nettowinst, niy",
        ),
        amount(
            "operating_cash_flow",
            "Operating cash flow",
            "Net cash from operations.",
            "operating cash flow, cash flow from operations, cash from operations, "
            "cash flow from operating activities, cash from operating activities, "
            "net cash from operating activities, net cash flow operating, net cash provided by operating activities, "
            "net cash provided by used in operating activities, net cash used in operating activities, "
            "net cash generated from operating activities, cash generated by operating activities, "
            "total cash from operating activities, oancf, cf cash from oper, 经营活动产生的现金流量净额, oancfy",
        ),
        amount(
            "capital_expenditure",
            "Capital expenditure",
            "Cash spent on fixed assets, as a positive amount.",
            "capital expenditure, capital expenditures, capex, purchases of property and equipment, "
            "purchase of property and equipment, purchases of property plant and equipment, "
            "purchase of property plant and equipment, additions to property plant and equipment, "
            "payments to acquire property plant and equipment, "
            "payments for acquisition of property plant and equipment, purchase of ppe, "
            "change in fixed assets intangibles, capx, capxy",
        ),
        local_amount(
            "cost_of_sales",
            "Cost of sales",
            "As a positive amount.",
            "total cost of sales, total cost of revenue, total cost of revenues, cost of sales, cost of revenue, "
            "cost of revenues, cost of goods sold, cost of goods and services sold, cost of products sold, "
            "cogs, cogsq, "
            "umsatzkosten, cout des ventes, 营业成本",
        ),
        local_amount(
            "tax",
            "Tax",
            "The charge for income tax; negative for a credit.",
            "income tax expense, income tax expense benefit, provision for income taxes, "
            "provision for benefit from income taxes, income tax provision, tax provision, income taxes, income tax, "
            "income tax benefit expense, income tax benefit, benefit from income taxes, "
            "tax expense, tax on profit, taxation, taxes, tax, txt, txtq, ertragsteuern, 所得税费用",
        ),
        local_amount(
            "dividends",
            "Dividends",
            "Paid to shareholders in all, as a positive amount.",
            "dividends paid, cash dividends paid, total dividends paid, payment of dividends, payments of dividends, "
            "common dividends paid, dividends, dv, dvt",
        ),
    ],
)

declare(
    "acceptances",
    label="Accepted checks",
    row_name="accepted check",
    feeds_scores=False,
    key=("firm", "date", "check", "figure"),
    required=[
        FIRM,
        PERIOD_END,
        local("check", "text", "", "Check", "The check that the statement fails, as `brinkwatch check` names it.", ""),
        local("reason", "text", "", "Reason", "Why the figures are right all the same.", ""),
    ],
    optional=[
        local("figure", "number", "", "Figure", "The amount that was accepted. If empty, any is.", ""),
        local("accepted_by", "text", "", "Accepted by", "Who says so.", ""),
    ],
)
