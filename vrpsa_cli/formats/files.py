"""Reading text as people save it, and writing files atomically."""

import json
import logging
import os
import re
import secrets
from codecs import iterdecode
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from charset_normalizer import CharsetMatch, from_bytes
from xopen import xopen

from vrpsa_cli.errors import InputError, too_large
from vrpsa_cli.runtime.progress import progress_bar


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
    decoded = _decoded(b"".join(_parts(path, limit)))
    if decoded is None:
        raise InputError("this is not a text file in a known encoding; save it as UTF-8")
    if "\0" in (text := str(decoded).lstrip("\ufeff").rstrip("\x1a")):
        raise InputError("this is not a text file")
    if not text.strip():
        raise InputError("the file is empty")
    if decoded.encoding == "cp1252" and not quiet:
        advice = "reading it as Windows-1252. If names look wrong, save the file as UTF-8"
        logging.getLogger("vrpsa").warning("%s is not UTF-8; %s.", path, advice)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def stream_text(path: Path, limit: int) -> Iterator[str]:
    """The text in parts, for XML that is too large to hold. Bytes that are no text are replaced."""
    size = sum(map(len, _parts(path, limit)))
    encoding = json.detect_encoding(next(_parts(path, limit), b""))  # any of UTF-8, 16 and 32
    with progress_bar(size, path.name, unit="B", unit_scale=True) as bar:
        for part in iterdecode(_parts(path, limit), encoding, "replace"):
            yield part.lstrip("\ufeff").rstrip("\x1a")
            bar.update(len(part))


def _decoded(data: bytes) -> CharsetMatch | None:
    """Of the encodings that fit, the first. The library's favourite misreads rare letters."""
    encodings = [json.detect_encoding(data).removesuffix("-sig"), "cp1252"]
    fitting = from_bytes(data, cp_isolation=encodings, threshold=9)
    return min(fitting, key=lambda match: match.encoding == "cp1252", default=None)


def _parts(path: Path, limit: int) -> Iterator[bytes]:
    """The unpacked bytes. With only a descriptor, xopen goes by the content and not the name."""
    if path.stat().st_size > limit:
        raise too_large("the file", limit)
    with path.open("rb") as named, open(named.fileno(), "rb", closefd=False) as file:
        size = 0
        try:
            with xopen(file, "rb", threads=0) as unpacked:
                while size <= limit and (part := unpacked.read(2**20)):
                    size += len(part)
                    yield part
        except Exception:  # each format has errors of its own
            raise InputError("the compressed file is damaged or cut off") from None
    if size > limit:
        raise too_large("expanded, the file", limit)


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
