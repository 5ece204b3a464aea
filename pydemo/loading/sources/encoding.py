"""Finding the encoding of a text file, and turning it into UTF-8."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pydemo.errors import Error
from pydemo.loading.options import Setting
from pydemo.loading.questions import ask

_CHUNK = 2**22
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARATION = re.compile(rb'(?:CODEPAGE="|<\?xml [^>]*encoding="|charset="?)([\w-]+)')
_WORD_WITH_HIGH_LETTER = re.compile(rb"(?<![A-Za-z])[A-Za-z]*[\xc0-\xff][A-Za-z\xc0-\xff]*")
# A rare sign, or a sign inside a word, is a letter of some other code page.
_FOREIGN = re.compile(
    rb"[\x81-\x83\x8b\x8d\x8f\x90\x98\x9b\x9d\x9f\xa1\xa2\xa4-\xa6\xac\xaf\xbc-\xbf]"
    rb"|[A-Za-z][\x80\x84-\x8c\x8e\x94\x99\xa3\xa7-\xab\xb0-\xb3\xb5\xb6\xb8-\xbb][a-z]"
    rb"|[\xc0-\xff][\xa7\xa9\xb0\xb1\xb5-\xb7][\xc0-\xff]"
)
_CYRILLIC_WORD = re.compile(rb"[\xc0-\xdf]+|[\xc0-\xdf]?[\xe0-\xff]+")
_UTF8_LETTER = re.compile(
    rb"[\xc3-\xc5][\x80-\xbf]|(?:[\xd0\xd1][\x80-\xbf]){2}|\xe2\x80[\x90-\xa6]"
)


def chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK):
            yield chunk


def as_utf8(name: str, path: Path, given: str | None, copy: Path) -> tuple[Path, str]:
    """The file itself or a UTF-8 `copy` of it, and the encoding that it had."""
    encoding = _marked(name, path) or given
    if encoding is None:
        if _is_utf8(path):
            return path, "utf-8"
        encoding = _declared(path) or _code_page(name, path)
    try:
        "".encode(encoding)
        with (
            path.open(encoding=encoding, newline="") as text,
            copy.open("w", encoding="utf-8", newline="") as out,
        ):
            while part := text.read(_CHUNK):
                out.write(part)
    except LookupError as error:
        raise Error(f"--encoding {encoding} is unknown. Try windows-1252 or utf-8.") from error
    except UnicodeError as error:
        raise Error(
            f"{name} is not text in {encoding}, or is damaged. Name its encoding with --encoding."
        ) from error
    return copy, encoding


def _marked(name: str, path: Path) -> str | None:
    with path.open("rb") as file:
        start = file.read(2000)
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 > 8 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if 0 in start.rstrip(b"\0"):
        raise Error(f"{name} is no text, workbook or Parquet file. Save it as one of those.")
    return None


def _declared(path: Path) -> str | None:
    """As PC-Axis, XML and HTML name it. Many say so of UTF-8 too, so that is tried first."""
    with path.open("rb") as file:
        match = _DECLARATION.search(file.read(2000))
    with suppress(LookupError):
        if match and (name := codecs.lookup(match[1].decode()).name) != "utf-8":
            return "windows-1252" if name == "iso8859-1" else match[1].decode().lower()
    return None


def _is_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for chunk in chunks(path):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _code_page(name: str, path: Path) -> str:
    """Cyrillic words are all high bytes; Western ones have a few among plain letters."""
    sample = next(chunk for chunk in chunks(path) if not chunk.isascii())
    found = set(_WORD_WITH_HIGH_LETTER.findall(sample))
    high = [word for word in found if len(word) > 2 and min(word) >= 0xC0]
    cyrillic = sum(bool(_CYRILLIC_WORD.fullmatch(word)) for word in high)
    western = sum(min(word) < 0xC0 for word in found)
    if not _UTF8_LETTER.search(sample) and not _FOREIGN.search(sample):
        if cyrillic > 2 * (western + len(high) - cyrillic):
            return "windows-1251"
        if not high and (western or not found):
            return "windows-1252"
    line = next(n for n, text in enumerate(sample.splitlines(), 1) if not text.isascii())
    raise ask(
        f"{name} is not UTF-8 throughout, and its letters, as near line {line}, fit more than one "
        "encoding. Name it, as in --encoding windows-1251, or save the file as UTF-8.",
        Setting("encoding", "windows-1251" if cyrillic > western else "windows-1252"),
    )
