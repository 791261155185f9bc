"""The tags behind each column, from most to least preferred: US GAAP's, and then IFRS's."""

from brinkwatch.data.schema import DEBT_DUE

_YEARS = ("NextTwelveMonths", "YearTwo", "YearThree", "YearFour", "YearFive")
BALANCE_TAGS = {
    "total_assets": ("Assets",),
    "current_assets": ("AssetsCurrent", "CurrentAssets"),
    "current_liabilities": ("LiabilitiesCurrent", "CurrentLiabilities"),
    "total_liabilities": ("Liabilities",),
    "payables": (
        "AccountsPayableCurrent",
        "AccountsPayableTradeCurrent",
        "AccountsPayableAndAccruedLiabilitiesCurrent",
        "TradeAndOtherCurrentPayables",
    ),
    "cash": ("CashAndCashEquivalentsAtCarryingValue", "CashAndCashEquivalents", "Cash", "CashAndDueFromBanks"),
    "short_term_investments": ("ShortTermInvestments", "MarketableSecuritiesCurrent"),
    "receivables": (
        "AccountsReceivableNetCurrent",
        "ReceivablesNetCurrent",
        "TradeAndOtherCurrentReceivables",
        "CurrentTradeReceivables",
    ),
    "retained_earnings": ("RetainedEarningsAccumulatedDeficit", "RetainedEarnings"),
    "lease_liabilities": ("OperatingLeaseLiability", "LeaseLiabilities"),
    "inventory": ("InventoryNet", "InventoryFinishedGoods", "Inventories"),
    "fixed_assets": ("PropertyPlantAndEquipmentNet", "PropertyPlantAndEquipment"),
    **{
        column: (f"LongTermDebtMaturitiesRepaymentsOfPrincipalIn{year}",)
        for column, year in zip(DEBT_DUE, _YEARS, strict=True)
    },
}
LEASE_PARTS = (
    "OperatingLeaseLiabilityCurrent",
    "OperatingLeaseLiabilityNoncurrent",
    "CurrentLeaseLiabilities",
    "NoncurrentLeaseLiabilities",
)
# The whole, and then its two parts.
INTANGIBLES = (
    ("IntangibleAssetsNetIncludingGoodwill", "IntangibleAssetsAndGoodwill"),
    ("Goodwill",),
    ("IntangibleAssetsNetExcludingGoodwill", "FiniteLivedIntangibleAssetsNet", "IntangibleAssetsOtherThanGoodwill"),
)
# Claims that stand between the liabilities and equity.
TEMPORARY_EQUITY = (
    "TemporaryEquityCarryingAmountIncludingPortionAttributableToNoncontrollingInterests",
    "RedeemableNoncontrollingInterestEquityCarryingAmount",
    "TemporaryEquityCarryingAmountAttributableToParent",
)
DEPRECIATION_ALONE = ("Depreciation", "OtherDepreciationAndAmortization", "DepreciationExpense")
AMORTISATION = ("AmortizationOfIntangibleAssets", "AmortisationExpense")
INCOME_TAGS = {
    "revenue": (
        "Revenues",
        "RevenuesNetOfInterestExpense",
        "RevenueFromContractWithCustomerExcludingAssessedTax",
        "RevenueFromContractWithCustomerIncludingAssessedTax",
        "SalesRevenueNet",
        "SalesRevenueGoodsNet",
        "SalesRevenueServicesNet",
        "RegulatedAndUnregulatedOperatingRevenue",
        "RealEstateRevenueNet",
        "Revenue",
        "RevenueFromContractsWithCustomers",
    ),
    "ebit": ("OperatingIncomeLoss", "ProfitLossFromOperatingActivities"),
    "depreciation": (
        "DepreciationDepletionAndAmortization",
        "DepreciationAndAmortization",
        "DepreciationAmortizationAndAccretionNet",
        "DepreciationAndAmortisationExpense",
        "AdjustmentsForDepreciationAndAmortisationExpense",
    ),
    "interest_expense": (
        "InterestExpense",
        "InterestExpenseNonoperating",
        "InterestExpenseDebt",
        "InterestAndDebtExpense",
        "InterestExpenseOperating",
        "FinanceCosts",
    ),
    "net_income": ("NetIncomeLoss", "ProfitLossAttributableToOwnersOfParent", "ProfitLoss"),
    "operating_cash_flow": (
        "NetCashProvidedByUsedInOperatingActivities",
        "NetCashProvidedByUsedInOperatingActivitiesContinuingOperations",
        "CashFlowsFromUsedInOperatingActivities",
        "CashFlowsFromUsedInOperations",
    ),
    "capital_expenditure": (
        "PaymentsToAcquirePropertyPlantAndEquipment",
        "PaymentsToAcquireProductiveAssets",
        "PurchaseOfPropertyPlantAndEquipmentClassifiedAsInvestingActivities",
    ),
    "cost_of_sales": ("CostOfRevenue", "CostOfGoodsAndServicesSold", "CostOfGoodsSold", "CostOfSales"),
    "tax": ("IncomeTaxExpenseBenefit", "IncomeTaxExpenseContinuingOperations"),
    "dividends": (
        "PaymentsOfDividends",
        "PaymentsOfDividendsCommonStock",
        "DividendsPaidClassifiedAsFinancingActivities",
    ),
}
PRETAX_PROFIT = (
    "IncomeLossFromContinuingOperationsBeforeIncomeTaxesExtraordinaryItemsNoncontrollingInterest",
    "IncomeLossFromContinuingOperationsBeforeIncomeTaxesMinorityInterestAndIncomeLossFromEquityMethodInvestments",
    "ProfitLossBeforeTax",
)
PROFIT_AFTER_TAX = (
    "IncomeLossFromContinuingOperationsIncludingPortionAttributableToNoncontrollingInterest",
    "IncomeLossFromContinuingOperations",
    "ProfitLoss",
    "NetIncomeLoss",
)
TAX = "IncomeTaxExpenseBenefit"
COUNTED_SHARES = ("CommonStockSharesOutstanding", "NumberOfSharesOutstanding")
AVERAGE_SHARES = ("WeightedAverageNumberOfSharesOutstandingBasic", "WeightedAverageShares")
# An amount, and the same for one share. Their ratio counts all classes, in the terms of the one that is quoted.
PROFIT_PER_SHARE = (("NetIncomeLoss",), ("EarningsPerShareBasic", "EarningsPerShareBasicAndDiluted"))
DIVIDEND_PER_SHARE = (
    (
        "DividendsCommonStockCash",
        "DividendsCommonStock",
        "DividendsCash",
        "PaymentsOfDividendsCommonStock",
        "PaymentsOfDividends",
    ),
    ("CommonStockDividendsPerShareDeclared", "CommonStockDividendsPerShareCashPaid"),
)
