"""The one place where files are opened, decompressed, decoded and written."""

import bz2
import codecs
import contextlib
import gzip
import io
import lzma
import os
import re
import shutil
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nogood import limits
from nogood.errors import InputError, brief

PathLike = str | os.PathLike[str]

UNREADABLE = "\N{REPLACEMENT CHARACTER}"

_OPENERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_COMPRESSORS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": lambda data: gzip.compress(data, mtime=0),
    ".bz2": bz2.compress,
    ".xz": lzma.compress,
}
_MARKS = {  # UTF-32 first: its little-endian mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")


def not_unicode(line: int) -> InputError:
    return InputError(f"line {line}: not Unicode text; save the file as UTF-8")


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {brief(path)}")
    return Path(path)


def extension(name: str) -> str:
    """Give the ending that names a file's format, past any that names its compression."""
    path = Path(name.lower())
    return (path.with_suffix("") if path.suffix in _COMPRESSORS else path).suffix


@dataclass(frozen=True)
class Source:
    """A file's name, and its content as it lies on disk."""

    name: str
    data: bytes

    @classmethod
    def open(cls, path: PathLike) -> "Source":
        try:
            with as_path(path).open("rb") as file:
                return cls(os.fspath(path), _read_within_limit(file, path))
        except OSError as error:
            raise InputError(f"{os.fspath(path)}: {error.strerror}") from None

    def text(self, *, names_matter: bool = True, comment: str | None = None) -> str:
        """Decompress and decode, with "\\n" for every line break.

        A code page cannot be told from the bytes, so text that is not Unicode is refused, except
        where it matches the regular expression `comment`, or in a format whose names do not
        matter. There it reads as UNREADABLE.
        """
        data = self._decompressed()
        try:
            text, is_unicode = data.decode(_encoding_of(data)), True
        except UnicodeDecodeError:
            text, is_unicode = data.decode(_encoding_of(data), "replace"), False
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        if names_matter and not is_unicode:
            rest = re.sub(comment, "", text, flags=re.MULTILINE) if comment else text
            if UNREADABLE in rest:
                raise not_unicode(rest.count("\n", 0, rest.index(UNREADABLE)) + 1)
        if not text or text.isspace():
            raise InputError("the file is empty")
        return text.removesuffix("\x1a")  # the end-of-file mark of DOS

    def _decompressed(self) -> bytes:
        for magic, opener in _OPENERS.items():
            if self.data.startswith(magic):
                try:
                    return _read_within_limit(opener(io.BytesIO(self.data)), "decompressed")
                except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
                    raise InputError(f"cannot decompress: {error}") from None
        return self.data


def _read_within_limit(file: Any, place: object) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(1 << 20):
        if content.tell() + len(chunk) > limits.FILE_BYTES:
            raise InputError(f"{place}: larger than the limit of {limits.FILE_BYTES:,} bytes")
        content.write(chunk)
    return content.getvalue()


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    # Every format has much ASCII, which in a wide encoding without a mark brings zero bytes.
    for encoding in _WIDE if 0 in head else ():
        text = head.decode(encoding, "replace")
        if "\0" not in text and 10 * sum(map(str.isascii, text)) > len(text):
            return encoding
    return "utf-8-sig"


def encode(text: str, name: str) -> bytes:
    """Give the bytes of a text file, compressed if its name says so."""
    compress = _COMPRESSORS.get(Path(name).suffix.lower())
    return compress(text.encode()) if compress else text.encode()


@contextlib.contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Turn a failure to write into an InputError that names the place."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot write: {error.strerror or error}") from None


def make_folder(path: PathLike) -> Path:
    with writing(path):
        as_path(path).mkdir(parents=True, exist_ok=True)
    return Path(path)


def save(path: PathLike, content: str | bytes) -> None:
    """Write a file whole or not at all. One that it replaces keeps its permissions."""
    target = as_path(path).resolve()
    draft = target.parent / f".{target.name}.{os.getpid()}.tmp"
    with writing(path):
        try:
            draft.write_bytes(encode(content, target.name) if isinstance(content, str) else content)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
