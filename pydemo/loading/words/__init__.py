"""The words of each language, from the files beside this one. english.toml explains the lists.

All languages count at once, without case, accents or punctuation.
"""

import re
import tomllib
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from importlib import resources

_WORD = re.compile(r"[^\W\d_]+|\d+")
# One letter for one, so that a place in the plain text is the same place in the original.
_UNACCENTED = {
    code: unicodedata.normalize("NFD", chr(code))[0] for code in (*range(0xC0, 0x250), 0x451)
} | {ord("ø"): "o", ord("İ"): "i"}


def plain(text: str) -> str:
    return text.replace("İ", "i").lower().translate(_UNACCENTED)


def spelled(text: str) -> str:
    """The form in which words are compared."""
    return " ".join(_WORD.findall(plain(text)))


@cache
def _lists() -> dict[str, frozenset[str]]:
    lists: dict[str, set[str]] = {}
    for file in resources.files(__name__).iterdir():
        if file.name.endswith(".toml"):
            for name, text in tomllib.loads(file.read_text(encoding="utf-8")).items():
                lists.setdefault(name, set()).update(map(spelled, text.split(",")))
    return {name: frozenset(phrases - {""}) for name, phrases in lists.items()}


@cache
def listed(*names: str) -> frozenset[str]:
    return frozenset().union(*(_lists()[name] for name in names))


def is_listed(text: str, *names: str) -> bool:
    return spelled(text) in listed(*names)


@cache
def pattern(*names: str) -> str:
    """A regular expression for any phrase of these lists in plain text, the longest first."""
    phrases = sorted(listed(*names), key=lambda phrase: (-len(phrase), phrase))
    choices = "|".join(phrase.replace(" ", r"[\W_]*") for phrase in phrases)
    return rf"(?<![^\W\d_])(?:{choices})(?![^\W\d_])"


@cache
def _owners(*names: str) -> dict[str, str]:
    return {phrase: name for name in reversed(names) for phrase in listed(name)}


def phrases(words: Sequence[str], *names: str) -> Iterator[tuple[str | None, str]]:
    """Words gathered into the longest phrases, each with the first list that has it."""
    owners, start = _owners(*names), 0
    while start < len(words):
        runs = (words[start:end] for end in range(min(len(words), start + 8), start, -1))
        run = next((run for run in runs if " ".join(run) in owners), words[start : start + 1])
        yield owners.get(" ".join(run)), " ".join(run)
        start += len(run)


def mentioned(text: str, *names: str) -> list[str]:
    """The lists that have a phrase of the text, in its order. A single letter is no mention."""
    found = phrases(spelled(text).split(), *names)
    return list(dict.fromkeys(name for name, phrase in found if name and len(phrase) > 1))
