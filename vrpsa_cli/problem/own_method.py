"""What a researcher's own method is: a function, one in a file, or a program."""

import ast
import hashlib
import inspect
import json
import os
import re
import shlex
import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from vrpsa_cli.errors import InputError, suggest

ARGUMENTS = "problem", "offer", "seed", "time_limit"  # the first four of a function
PLACEHOLDERS = "instance", "output", "seed", "time_limit"  # in a command
PLACEHOLDER = re.compile(r"\{(\w+)\}")


class InFile(NamedTuple):
    """The source is read once, so an edit cannot change a sweep that is under way."""

    path: Path
    source: bytes
    function: str


class Program(NamedTuple):
    words: tuple[str, ...]
    folder: Path


@dataclass(frozen=True)
class OwnMethod:
    name: str
    code: Callable[..., object] | InFile | Program = field(repr=False)
    accepts: tuple[str, ...] | None  # the names of its parameters, if they are known
    fingerprint: str = ""  # changes with its files
    given: str = "{}"  # its parameters in JSON, which unlike a dict can be hashed

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(json.loads(self.given))

    def takes(self, name: str) -> bool:
        return self.accepts is None or name in self.accepts

    def with_parameters(self, given: Mapping[str, Any]) -> "OwnMethod":
        for name in given:
            if not self.takes(name):
                hint = suggest(name, self.accepts or ())
                raise InputError(f"method {self.name} has no parameter {name!r}{hint}")
        if isinstance(self.code, Program) and (missing := set(self.accepts or ()) - given.keys()):
            name = min(missing)
            raise InputError(f"{{{name}}} in the command has no value; give {self.name}.{name}")
        try:
            return replace(self, given=json.dumps(given, default=lambda array: array.tolist()))
        except (AttributeError, TypeError, ValueError):
            cause = "a result can store only numbers, text and lists as parameters"
            raise InputError(f"{cause}; bind others with functools.partial") from None


def from_function(function: Callable[..., object]) -> OwnMethod:
    signature = inspect.signature(function)
    try:
        signature.bind_partial(*ARGUMENTS)
    except TypeError:
        raise InputError(f"the function must take {', '.join(ARGUMENTS)}") from None
    takes_any = any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values())
    name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
    return OwnMethod(name, function, None if takes_any else tuple(signature.parameters)[4:])


def from_file(spec: str, folder: Path) -> OwnMethod:
    """From `FILE.py:NAME`. Nothing in the file runs yet."""
    if not (parts := re.fullmatch(r"(.+\.py):(\w+)", spec)):
        raise InputError(f"expected FILE.py:NAME, got {spec!r}")
    path, function = folder / Path(parts[1]).expanduser(), parts[2]
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    code = InFile(path.resolve(), _content(path), function)
    fingerprint = hashlib.sha256(function.encode() + b":" + code.source).hexdigest()[:12]
    return OwnMethod(spec, code, _parameters_in(code), fingerprint)


def _parameters_in(code: InFile) -> tuple[str, ...] | None:
    """None unless a plain `def` says so. Any other fault of the file is for its runs to report."""
    try:
        body = ast.parse(code.source).body
    except (SyntaxError, ValueError):
        return None
    functions = {node.name: node for node in body if isinstance(node, ast.FunctionDef)}
    if code.function.encode() not in code.source:
        hint = suggest(code.function, functions)
        raise InputError(f"{code.path.name} has no function {code.function!r}{hint}")
    if (node := functions.get(code.function)) is None or node.args.kwarg or node.decorator_list:
        return None
    positional = [*node.args.posonlyargs, *node.args.args]
    return tuple(each.arg for each in [*positional[len(ARGUMENTS) :], *node.args.kwonlyargs])


def from_command(command: str, folder: Path) -> OwnMethod:
    """It is split into words before any placeholder is filled, and never meets a shell."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if os.sep == "\\":
        lexer.escape = ""
    try:
        words = tuple(lexer)
    except ValueError as error:
        raise InputError(f"the command cannot be split into words: {error}".lower()) from None
    names = PLACEHOLDER.findall(command)
    if "output" not in names:
        raise InputError("the command needs {output}, the file to which it writes its plan")
    if not (folder / words[0]).is_file() and not shutil.which(words[0]):
        raise InputError(f"{words[0]}: no such program, in {folder.resolve()} or on the PATH")
    digest = hashlib.sha256(json.dumps(words).encode())
    for path in (folder / word for word in words if len(word) < 250):
        digest.update(_content(path) if path.is_file() else b"")
    accepts = tuple(name for name in names if name not in PLACEHOLDERS)
    return OwnMethod(words[0], Program(words, folder.resolve()), accepts, digest.hexdigest()[:12])


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
