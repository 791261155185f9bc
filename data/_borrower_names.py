"""Which stored firm a loan list's name means: by id, by name, or by an analyst's answer."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from functools import cached_property

from brinkwatch.data.snapshot import BORROWER_NAMES, Snapshot

_LEGAL_FORM = re.compile(
    r" (?:inc|incorporated|corp|corporation|(?:and )?co|(?:and )?company|ltd|limited|plc|llc|llp|lp|pty|ag|sa|sas|sarl"
    r"|nv|bv|se|spa|srl|ab|asa|oyj|kg|gmbh|the)$"
)
# Letters that have no accent to take off.
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ı": "i"})
_LEAST_LIKENESS = 0.8


def bare(name: str) -> str:
    """Without case, accents, punctuation, spaces or a legal form: "Kohl's Corporation" is "kohls"."""
    return _words(name).replace(" ", "")


def _words(name: str) -> str:
    letters = unicodedata.normalize("NFKD", re.sub(r"[.'’`´]", "", name).casefold().translate(_LETTERS))
    plain = re.sub(r"[\u0300-\u036f]", "", letters).replace("&", " and ")
    words = " ".join(re.sub(r"[\W_]+", " ", plain).split()).removeprefix("the ")
    while (shorter := _LEGAL_FORM.sub("", words)) != words:
        words = shorter
    return words


class BorrowerNames:
    """`more` holds the ids and names of firms that are about to be stored."""

    def __init__(self, snapshot: Snapshot, more: Mapping[str, str] | None = None) -> None:
        firms = snapshot.table("firms")
        names = dict.fromkeys(snapshot.firm_ids(), "") | dict(zip(firms["firm"], firms["name"], strict=True))
        self.names = {firm: name or names.get(firm) or firm for firm, name in (names | dict(more or {})).items()}
        self._snapshot = snapshot

    def _by(self, labels: Iterable[str], spelled: Callable[[str], str]) -> dict[str, list[str]]:
        firms = defaultdict(list)
        for firm, label in zip(self.names, labels, strict=True):
            firms[spelled(label)].append(firm)
        return firms

    def _answered(self, text: str) -> str | None:
        firm, passed = self._snapshot.document(BORROWER_NAMES, text), set()
        # The firm may have been given another id since.
        while firm is not None and firm not in self.names and firm not in passed:
            passed.add(firm)
            firm = self._snapshot.document("former_ids", firm)
        return firm if firm in self.names else None

    def owners(self, texts: Iterable[str]) -> dict[str, str]:
        """The firm that each text means, where it means one. A name that two firms share means neither."""
        texts = list(texts)
        matched = {text: text for text in texts if text in self.names}
        answers = {
            _spaced(text): firm
            for text in self._snapshot.document_names(BORROWER_NAMES)
            if (firm := self._answered(text))
        }
        matched |= {text: answers[_spaced(text)] for text in texts if text not in matched and _spaced(text) in answers}
        ids, names = self.names.keys(), self.names.values()
        for labels, spelled in ((ids, _spaced), (names, _spaced), (names, bare)):
            if wanted := {text: spelled(text) for text in texts if text not in matched}:
                firms = self._by(labels, spelled)
                matched |= {text: firms[key][0] for text, key in wanted.items() if key and len(firms.get(key, ())) == 1}
        return matched

    @cached_property
    def _by_words(self) -> dict[str, list[str]]:
        return self._by(self.names.values(), _words)

    def near(self, text: str) -> list[str]:
        """Up to three firms that an unmatched text may mean, the likeliest first. Only an analyst may choose one."""
        words = _words(text)
        close = get_close_matches(words, self._by_words, cutoff=_LEAST_LIKENESS)
        # "Ford" for "Ford Motor", and "Ford Motor Credit" too.
        begun = [name for name in self._by_words if name.startswith(f"{words} ") or words.startswith(f"{name} ")]
        by_id = [word for word in re.findall(r"\b[A-Z]{2,}\b", text)[:1] if word in self.names and text != text.upper()]
        firms = [firm for name in [*close, *sorted(begun, key=len)] for firm in self._by_words[name]]
        return list(dict.fromkeys([*firms, *by_id]))[:3]

    def label(self, firm: str) -> str:
        return firm if self.names[firm] == firm else f"{self.names[firm]} ({firm})"


def _spaced(text: str) -> str:
    return " ".join(text.casefold().split())


def are_alike(one: str, other: str) -> bool:
    return bool(get_close_matches(bare(one), [bare(other)], cutoff=_LEAST_LIKENESS))
