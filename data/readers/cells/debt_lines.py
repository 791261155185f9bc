"""Which debt a line of a balance sheet is, from its words in any order."""

import re

_DEBT = r"\b(?:debts?|borrowings?|interest bearing liabilities)\b"
# A line with any other word is something else: an investment in debt securities, a repayment, a ratio.
_VOCABULARY = re.compile(
    r"debts?|borrowings?|loans?|notes|payable|interest|bearing|liabilities|financial|bank|overdrafts?|total|"
    r"short|long|term|shortterm|longterm|st|lt|non|current|noncurrent|cur|curr|port|portion|maturities|installments|"
    r"due|payable|within|after|more|than|over|under|one|1|year|of|and|the|including|"
    r"finance|capital|lease|leases|obligations?"
)
# German, French, Spanish, Italian and Portuguese, without accents.
_IN_ENGLISH = {
    r"finanz(?:schulden|verbindlichkeiten)|finanzielle (?:schulden|verbindlichkeiten)|"
    r"verbindlichkeiten gegenuber kreditinstituten|debiti verso banche|deudas con entidades de credito|"
    r"(?:emprunts et )?dettes? financieres?|emprunts|deudas?(?: financieras?)?|debiti finanziari|"
    r"emprestimos e financiamentos": "debt",
    r"langfristige?|non courante?s?|no corrientes?|non correnti|nao circulante|"
    r"(?:a|de) (?:long terme|largo plazo|lungo termine|longo prazo)": "noncurrent",
    r"kurzfristige?|courante?s?|corrientes?|correnti|circulante|"
    r"(?:a|de) (?:court terme|corto plazo|breve termine|curto prazo)": "current",
}
_INSTRUMENT = re.compile(
    r"(?i)\bnotes? payable|\b(?:convertible|senior|secured|unsecured|subordinated|exchangeable) (?:notes|debt)|"
    r"\bloans?\b|\bmortgages?\b|debentures|overdrafts?|lines? of credit|credit (?:facilit|line|agreement)|revolver|"
    r"\b(?:debt|borrowings?|financial liabilities) [-–:] "
)
_NO_INSTRUMENT = re.compile(
    r"(?i)total|interest|accrued|receivable|costs?\b|fees?\b|of which|thereof|derivative|^less|^other financial|lease"
)
_LESS = r" (?:net|less|excluding|excl|exclusive of)\b"


def is_instrument(label: str) -> bool:
    """Whether a line among the liabilities is one loan or issue, such as "Senior notes, net of issuance costs"."""
    line = re.split(r"(?i)[,(]| net\b", label)[0]
    return bool(_INSTRUMENT.search(line)) and not _NO_INSTRUMENT.search(line)


def debt_line_of(words: str) -> str | None:
    """The field for "debt non current", "long term debt net" and their kin. `words` are lower case and spaced."""
    for foreign, english in _IN_ENGLISH.items():
        words = re.sub(rf"\b(?:{foreign})\b", english, words)
    line, *deducted = re.split(_LESS, words, maxsplit=1)
    if not re.search(_DEBT, line) or not all(map(_VOCABULARY.fullmatch, line.split())):
        return None
    is_later = re.search(r"non ?current|\b(?:after|more than|over) (?:one|1) year", line)
    is_long = re.search(r"\b(?:long ?term|lt)\b", line)
    is_short = re.search(r"\b(?:short ?term|st)\b|notes payable and|overdraft", line)
    if is_later or (deducted and re.search("current|due within", deducted[0])):
        return "long_term_debt"
    is_due = re.search(r"\bcur(?:r|rent)?\b|(?:within|under) (?:one|1) year|maturities", line)
    if is_long and "including" in line and not is_short:
        return None
    if is_due and not is_short and (is_long or re.search("port|maturities|installments", line)):
        return "current_portion"
    if is_due or is_short:
        return "total_debt" if is_long and not is_due else "short_term_debt"
    return "long_term_debt" if is_long else "total_debt"
