"""Messages that were written for the command, in a page's words."""

import re

# What a page has in a flag's place.
_CONTROLS = {
    r"Give --risk-free envelope, rates or an issuer": "Choose another risk-free curve",
    r", or run `brinkwatch repair [^`]*`": "",
    r"Give --workspace a folder": "Start Brinkwatch again on a folder",
    r"with --workspace DIR": "on that folder",
    r"--contact ": "",
    r" \(--[a-z][^)]*\)": "",
}
_SENTENCE_WITH_FLAG = re.compile(r"(?<=[.?] )[^.?]*(?<!\S)--[a-z].*?(?:[.?](?: |$)|$)")


def in_page_words(message: str) -> str:
    """Advice that only the command can follow is left out."""
    for pattern, words in _CONTROLS.items():
        message = re.sub(pattern, words, message)
    return _SENTENCE_WITH_FLAG.sub("", message).rstrip()
