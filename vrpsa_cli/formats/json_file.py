"""Strict JSON in, and JSON with one record a line out."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import numpy as np

from vrpsa_cli.errors import MAX_INSTANCE_BYTES, InputError, suggest
from vrpsa_cli.formats.files import read_text

T = TypeVar("T")
VERSION = 1


class WrongFormat(InputError):
    """Valid JSON, but another kind of document."""


def read_json(path: Path) -> Any:
    text = read_text(path, MAX_INSTANCE_BYTES)
    try:
        return json.loads(text, object_pairs_hook=_unique_keys)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("not valid JSON: a value is too long or nested too deeply") from None


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(mapping := dict(pairs)) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {key!r} stands twice in one object")
    return mapping


def plain(value: Any, place: str = "") -> Any:
    """A copy of a Python value as `read_json` would give it."""
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars
        value = value.tolist()
    if value is None or isinstance(value, str | int | float):
        return value
    if place.count(".") + place.count("[") > 50:
        raise InputError(f"{place[:40]}...: the value is nested too deeply")
    if isinstance(value, list | tuple):
        return [plain(item, f"{place}[{at}]") for at, item in enumerate(value)]
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {key: plain(item, f"{place}.{key}".lstrip(".")) for key, item in value.items()}
    raise InputError(f"{place or 'the value'}: JSON cannot hold this {type(value).__name__}")


def convert(document: Any, format: str, schema: type[T], keys: Iterable[str] = ()) -> T:
    """Validates a document. `keys` are offered in place of a misspelt one."""
    found = document.get("format") if isinstance(document, dict) else None
    if found != format:
        raise WrongFormat(f"format: expected {format!r}, got {found!r}")
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(f"version: {version} is newer than {VERSION}; upgrade vrpsa to read it")
    if version is None:
        raise InputError("version: the field is missing")
    try:
        return msgspec.convert(document, schema)
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at `$.")
        if unknown := re.search(r"unknown field `(.*)`", cause):
            cause = f"unknown key {unknown[1]!r}{suggest(unknown[1], keys)}"
        cause = re.sub(r"`float` [<>]= -?1e\+100", "a finite number", cause).replace("`", "")
        cause = cause[0].lower() + cause[1:]
        raise InputError(f"{place.rstrip('`')}: {cause}" if place else cause) from None
    except UnicodeError:
        raise InputError("a string is not valid Unicode") from None


def dump(document: dict[str, Any]) -> bytes:
    """JSON with a line for each top-level key and for each record in a list.

    NumPy's scalars are written as Python's.
    """

    def inline(value: Any) -> bytes:
        return msgspec.json.format(msgspec.json.encode(value, enc_hook=np.generic.item), indent=0)

    def block(value: Any) -> bytes:
        if isinstance(value, list) and value and isinstance(value[0], dict | msgspec.Struct):
            return b"[\n    " + b",\n    ".join(map(inline, value)) + b"\n  ]"
        return inline(value)

    lines = (b"  " + inline(key) + b": " + block(value) for key, value in document.items())
    return b"{\n" + b",\n".join(lines) + b"\n}\n"
