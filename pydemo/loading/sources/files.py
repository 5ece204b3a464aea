"""From a path to the sheets in it, by content and not by name, through zip and gzip."""

import gzip
import hashlib
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any

from pydemo.errors import Error
from pydemo.loading.options import Options
from pydemo.loading.sources import limits
from pydemo.loading.sources.delimited import TextSheet
from pydemo.loading.sources.encoding import as_utf8
from pydemo.loading.sources.frames import read_parquet
from pydemo.loading.sources.sheet import NoTableError, Sheet

_DEEPEST = 3
_DOCUMENTS = {".pdf", ".doc", ".docx", ".htm", ".html", ".md", ".xml", ".json", ".png", ".jpg"}
_OTHER_ARCHIVES = (b"7z\xbc\xaf", b"Rar!", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")


@dataclass(frozen=True)
class Document:
    """One file, perhaps out of an archive. `name` is for messages and `source` for the record."""

    name: str
    source: str
    sheets: Callable[[], list[Sheet]]


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, UnicodeError) as error:
        raise Error(f"{name} is damaged or cut short: {error}. Fetch it again.") from error
    except RuntimeError as error:  # a password, or a rare method of compression
        raise Error(f"{name} cannot be unpacked: {error}. Unpack it yourself.") from error
    except OSError as error:
        raise Error(f"{name} cannot be read: {error.strerror or error}.") from error


class Files:
    """Unpacked and recoded copies go to `scratch`, under names of our own."""

    def __init__(self, scratch: Path, options: Options) -> None:
        self._copies = (scratch / str(number) for number in count())
        self._options = options
        self._unpacked = 0

    def open(self, name: str) -> tuple[list[Document], str]:
        """The documents in a file, and its SHA-256."""
        path = Path(name).expanduser()
        self._unpacked = 0
        with _reading(name):
            if path.is_dir():
                raise Error(f"{name} is a folder. Name the files in it, as in {path / '*.txt'}.")
            if not path.is_file():  # a pipe can be read only once
                with path.open("rb") as pipe:
                    path = self._copy(name, pipe, None)
            limits.require_size(name, path.stat().st_size, limits.MOST_BYTES)
            documents = list(self._documents(name, Path(name).name, path, 0))
            with path.open("rb") as file:
                return documents, hashlib.file_digest(file, "sha256").hexdigest()

    def _documents(self, name: str, source: str, path: Path, depth: int) -> Iterator[Document]:
        if depth > _DEEPEST:
            raise Error(f"{name} lies more than {_DEEPEST} archives deep. Unpack it yourself.")
        with path.open("rb") as file:
            start = file.read(8)
        if start.startswith(b"\x1f\x8b"):
            with gzip.open(path) as packed:
                copy = self._copy(name, packed, path.stat().st_size)
            yield from self._documents(name, source, copy, depth + 1)
        elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            with zipfile.ZipFile(path) as archive:
                yield from self._members(name, source, path, archive, depth)
        elif start.startswith(b"\xd0\xcf\x11\xe0"):
            limits.require_size(name, path.stat().st_size, limits.MOST_WORKBOOK_BYTES)
            yield Document(name, source, partial(self._workbook, name, source, path))
        elif start.startswith(b"PAR1"):
            yield Document(name, source, lambda: [read_parquet(name, _base(source), path)])
        elif start.startswith(_OTHER_ARCHIVES):
            raise Error(f"{name} is an archive other than zip or gzip. Unpack it yourself.")
        else:
            yield Document(name, source, partial(self._text, name, source, path, start))

    def _members(
        self, name: str, source: str, path: Path, archive: zipfile.ZipFile, depth: int
    ) -> Iterator[Document]:
        from pydemo.loading.sources import workbook

        if workbook.is_workbook(archive):
            workbook.require_modest(name, archive)
            yield Document(name, source, partial(self._workbook, name, source, path))
            return
        members = [member for member in archive.infolist() if not _is_clutter(member)]
        if not 0 < len(members) <= limits.MOST_MEMBERS:
            raise Error(f"{name} holds {len(members):,} files, not 1 to {limits.MOST_MEMBERS:,}.")
        size = sum(member.file_size for member in members)
        limits.require_size(name, size, limits.MOST_BYTES, "unpacks to")
        for member in members:
            inner, inner_source = f"{name}/{member.filename}", f"{source}/{member.filename}"
            if PurePosixPath(member.filename).suffix.lower() in _DOCUMENTS:
                yield Document(inner, inner_source, list)
                continue
            with archive.open(member) as packed:
                copy = self._copy(inner, packed, member.compress_size)
            yield from self._documents(inner, inner_source, copy, depth + 1)

    def _copy(self, name: str, stream: Any, packed_size: int | None) -> Path:
        copy = next(self._copies)
        with copy.open("wb") as out:
            while chunk := stream.read(2**20):
                self._unpacked += out.write(chunk)
                limits.require_size(name, self._unpacked, limits.MOST_BYTES, "unpacks to")
                if packed_size is not None and out.tell() > max(
                    limits.ANY_PACKING_UP_TO, limits.MOST_PACKING * packed_size
                ):
                    raise Error(
                        f"{name} unpacks to more than the limit of {limits.MOST_PACKING} times its "
                        "size. If it is a table all the same, unpack it yourself."
                    )
        return copy

    def _workbook(self, name: str, source: str, path: Path) -> list[Sheet]:
        from pydemo.loading.sources.workbook import read_workbook

        return read_workbook(name, _base(source), path, self._options.sheets)

    def _text(self, name: str, source: str, path: Path, start: bytes) -> list[Sheet]:
        if start.lower().startswith((b"<!doc", b"<html", b"<?xml", b"%pdf")):
            raise NoTableError(
                f"{name} is a web page or a document, not a table. A download may have stopped at "
                "a login page; fetch it again, or save it as CSV."
            )
        with _reading(name):
            utf8, encoding = as_utf8(name, path, self._options.encoding, next(self._copies))
            return [TextSheet(name, _base(source), utf8, encoding)]


def _base(source: str) -> str:
    return source.rpartition("/")[2]


def _is_clutter(member: zipfile.ZipInfo) -> bool:
    hidden = _base(member.filename).startswith((".", "~$")) or "__MACOSX/" in member.filename
    return hidden or member.filename.endswith("/")
