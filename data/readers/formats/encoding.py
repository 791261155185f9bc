"""From a text file's bytes to UTF-8."""

import codecs
import re

from brinkwatch.data.readers.corrections import Question
from brinkwatch.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_WESTERN_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ"
_WESTERN_SIGNS = "€£¥¢§°©®™µ±×·½¼¾–—‘’“”„«»…•\xa0"
_SAMPLE_BYTES = 4 << 20
_ENOUGH_WORDS = 12


def to_utf8(content: bytes, name: str, encoding: str | None = None) -> tuple[bytes, str | None]:
    """The content as UTF-8, and a note if the encoding was inferred. A byte-order mark beats `encoding`."""
    for mark, marked in _MARKS:
        if content.startswith(mark):
            return _recode(content, name, marked), None
    if content.startswith(codecs.BOM_UTF8):
        content, encoding = content[len(codecs.BOM_UTF8) :], "utf-8"
    if encoding:
        return _recode(content, name, encoding), None
    head = content[:2000]
    if head.count(0) > len(head) / 4:
        little = head[1::2].count(0) > head[::2].count(0)
        return _recode(content, name, "utf-16-le" if little else "utf-16-be"), None
    if content.isascii():
        return content, None
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        start = content.rfind(b"\n", 0, error.start) + 1
        guess = _code_page(content, start, name)
        return _recode(content, name, guess), f"Text read in the Windows code page {guess}; check accented names."
    return content, None


def _recode(content: bytes, name: str, encoding: str) -> bytes:
    try:
        return content.decode(encoding).encode("utf-8")
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}, row {line}: the text is not valid {encoding}. Save the file as CSV UTF-8, or give --encoding."
        ) from None


def _code_page(content: bytes, start: int, name: str) -> str:
    """Judge by the words that hold bytes above 127. `start` is the first line that is not UTF-8."""
    sample = content[max(0, start - _SAMPLE_BYTES) : start + _SAMPLE_BYTES]
    words = sorted({word for word in re.split(rb'[\s,;"]+', sample) if not word.isascii()})
    line = content.count(b"\n", 0, start) + 1
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", sample[:4000])) > 20:
        raise InputError(f"{name} is not a table. Use CSV, TSV, XLSX, XLS or Parquet.")
    as_utf8 = [word.decode("utf-8", "replace") for word in words]
    if any("\ufffd" not in word and re.search(r"[A-Za-z][À-ÿ]|[À-ÿ][A-Za-z]|€", word) for word in as_utf8):
        raise InputError(f"{name}, row {line}: the file mixes UTF-8 with another encoding. Retype the accents there.")
    if all(_looks_western(word.decode("cp1252", "replace")) for word in words):
        return "cp1252"

    from charset_normalizer import from_bytes

    matches = list(from_bytes(b" ".join(words[:2000]), cp_isolation=_CODE_PAGES, threshold=0.3))
    if matches and len(words) >= _ENOUGH_WORDS:
        runner_up = max((match.coherence for match in matches[1:]), default=0.0)
        if matches[0].coherence >= max(0.5, runner_up + 0.2):
            return str(matches[0].encoding)
    readable = [page for page in _CODE_PAGES if all("\ufffd" not in word.decode(page, "replace") for word in words)]
    pages = list(dict.fromkeys([*(match.encoding for match in matches), *readable])) or ["cp1252"]
    longest = max(words, key=len)[:24]
    readings = ", ".join(f"{longest.decode(page, 'replace')!r} in {page}" for page in pages[:4])
    raise Question(
        f"{name}, row {line}: the file is not UTF-8, and its encoding cannot be told (one word reads {readings}).",
        "encoding",
        pages,
    )


def _looks_western(word: str) -> bool:
    """Accents stand among plain letters, and currency signs stand apart from them."""
    word = word.lower()
    if any(not char.isascii() and char not in _WESTERN_LETTERS + _WESTERN_SIGNS for char in word):
        return False
    if re.search(rf"[{_WESTERN_LETTERS}]{{3}}|[£¥¢§±×½¼¾][^\W\d]{{3}}|[^\W\d]{{3}}[¥¢§±×½¼¾]", word):
        return False
    accents = sum(char in _WESTERN_LETTERS for char in word)
    return accents == 0 or len(word) == 1 or bool(re.search("[a-z]", word))
