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
from io import BufferedIOBase, BytesIO, TextIOWrapper
from pathlib import Path
from typing import Any

from vrpsa_cli.errors import InputError, too_large
from vrpsa_cli.runtime.progress import progress_bar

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
    except UnicodeEncodeError as error:
        letters = ascii(error.object[error.start : error.end])
        raise InputError(f"{place}: {error.encoding} has no spelling for {letters}") from None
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


def stream_text(path: Path, limit: int) -> Iterator[str]:
    """The text in parts, for files too large to hold. Bytes that are no text are replaced."""
    if (size := path.stat().st_size) > limit:
        raise too_large("the file", limit)
    with path.open("rb") as file:
        unpack = _unpacker(file.read(10))
    if unpack:
        size = _expanded_size(unpack(path), limit)
    with (
        unpack(path) if unpack else path.open("rb") as file,
        progress_bar(size, path.name, unit="B", unit_scale=True) as bar,
    ):
        encoding = _encoding(file.read(4))
        file.seek(0)
        text = TextIOWrapper(file, encoding, errors="replace")
        while part := text.read(2**20):
            yield part.lstrip("\ufeff").rstrip("\x1a")
            bar.update(len(part))


def _read_bytes(path: Path, limit: int) -> bytes:
    size = path.stat().st_size
    with path.open("rb") as file:
        data = b"" if size > limit else file.read(limit + 1)
    if max(size, len(data)) > limit:
        raise too_large("the file", limit)
    if unpack := _unpacker(data):
        _expanded_size(unpack(BytesIO(data)), limit)
        return bytes(unpack(BytesIO(data)).read())
    return data


def _unpacker(start: bytes) -> Callable[..., Any] | None:
    if start.startswith(b"\x1f\x8b"):
        return gzip.open
    return bz2.open if re.match(rb"BZh[1-9]1AY&SY", start) else None


def _expanded_size(file: BufferedIOBase, limit: int) -> int:
    """Measures the content before any is kept, so that a huge one takes no memory."""
    size = 0
    try:
        with file:
            while size <= limit and (chunk := file.read(2**20)):
                size += len(chunk)
    except (EOFError, OSError, zlib.error):
        raise InputError("the compressed file is damaged or cut off") from None
    if size > limit:
        raise too_large("expanded, the file", limit)
    return size


def _encoding(start: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in start[:2]:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return encoding


def _decode(data: bytes, path: Path, quiet: bool) -> str:
    encoding = _encoding(data)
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
