"""Reading text as people save it, and writing files atomically."""

import bz2
import codecs
import gzip
import logging
import os
import re
import secrets
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BufferedIOBase, BytesIO
from pathlib import Path

from vrpsa_cli.errors import InputError, too_large

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Puts a file or a place in front of any refusal raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except OSError as error:
        raise InputError(f"{place}: {error.strerror or error}") from None


def read_text(path: Path, limit: int, quiet: bool = False) -> str:
    """The text, unpacked if need be and with plain line ends. Call it inside `naming(path)`."""
    text = _decode(_read_bytes(path, limit), path, quiet).lstrip("\ufeff").rstrip("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("this is not a text file")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _read_bytes(path: Path, limit: int) -> bytes:
    size = path.stat().st_size
    with path.open("rb") as file:
        data = b"" if size > limit else file.read(limit + 1)
    if max(size, len(data)) > limit:
        raise too_large("the file", limit)
    if data.startswith(b"\x1f\x8b"):
        return _unpack(lambda: gzip.open(BytesIO(data)), limit)
    if re.match(rb"BZh[1-9]1AY&SY", data):
        return _unpack(lambda: bz2.open(BytesIO(data)), limit)
    return data


def _unpack(stream: Callable[[], BufferedIOBase], limit: int) -> bytes:
    """Measures the content before keeping any, so that a huge one takes no memory."""
    try:
        with stream() as file:
            size = 0
            while size <= limit and (chunk := file.read(2**20)):
                size += len(chunk)
        if size > limit:
            raise too_large("expanded, the file", limit)
        with stream() as file:
            return file.read()
    except (EOFError, OSError, zlib.error):
        raise InputError("the compressed file is damaged or cut off") from None


def _decode(data: bytes, path: Path, quiet: bool) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or b"\0" in data:
            raise InputError(f"this is not {encoding} text") from None
        place = f"{path}: line {data.count(10, 0, error.start) + 1}"
    advice = "reading such bytes as Windows-1252. If names look wrong, save the file as UTF-8"
    if not quiet:
        logging.getLogger("vrpsa").warning("%s is not UTF-8; %s.", place, advice)
    return re.sub(
        "[\udc80-\udcff]",
        lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"),
        data.decode("utf-8", "surrogateescape"),
    )


def require_writable(path: Path, inputs: tuple[Path, ...] = ()) -> None:
    """Refuses an output path now, rather than after the work is done."""
    with naming(f"{path}: cannot write"):
        if path.exists() and not path.is_file():
            raise InputError("it is a folder" if path.is_dir() else "it is not a regular file")
        if any(path.resolve() == other.resolve() for other in inputs):
            raise InputError("it would overwrite another file of this command")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError("it is read-only")
        existing = next(folder for folder in path.resolve().parents if folder.exists())
        probe = existing / _temporary_name()
        probe.touch()
        probe.unlink()


def write_atomically(path: Path, content: bytes | str) -> None:
    """Readers see the old file or the new one, never a part."""
    with naming(f"{path}: cannot write"):
        path = path.resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary = path.with_name(_temporary_name())
        try:
            with temporary.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)


def _temporary_name() -> str:
    return f".vrpsa-{secrets.token_hex(6)}.tmp"


def file_stem(name: str) -> str:
    """A file name for any text, which cannot leave its folder."""
    stem = re.sub(r"[^\w.-]+", "_", name).strip("._-")
    return stem.encode()[:120].decode(errors="ignore") or "unnamed"
