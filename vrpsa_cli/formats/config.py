"""YAML configs. Scalars stay text until the field that they belong to parses them."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

import yaml

from vrpsa_cli.errors import MAX_CONFIG_BYTES, InputError, suggest
from vrpsa_cli.formats.files import naming, read_text
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.options import SPECS, Settings, method_in

T = TypeVar("T")
_PLAIN_TAG = re.compile(r"tag:yaml.org,2002:(str|int|float|bool|null|seq|map|merge|timestamp)")


@dataclass(frozen=True)
class Entry:
    """A value in a config, which knows where it stands."""

    node: yaml.Node
    origin: str
    key: str = ""

    @property
    def place(self) -> str:
        line = f"{self.origin}: line {self.node.start_mark.line + 1}"
        return f"{line}: {self.key}" if self.key else line

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.node, yaml.MappingNode)

    def keys(self) -> set[str]:
        """Those of a mapping, whatever they are."""
        own = {str(key.value): node for key, node in self.node.value} if self.is_mapping else {}
        merged = Entry(own.pop("<<"), self.origin).items() if "<<" in own else []
        return set(own).union(*(other.keys() for other in merged))

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def parse(self, parser: Callable[[Any], T]) -> T:
        with naming(self.place):
            return parser(_plain(self.node))

    def checked(self, parser: Callable[[Any], Any]) -> Any:
        """The value as it was typed, provided that the parser takes it."""
        self.parse(parser)
        return _plain(self.node)

    def typed(self) -> Any:
        """For a value that no field parses: what is not in quotes may be a number or a flag."""
        value = self.parse(lambda plain: plain)
        if isinstance(self.node, yaml.SequenceNode):
            return [Entry(node, self.origin, self.key).typed() for node in self.node.value]
        if isinstance(self.node, yaml.MappingNode):
            return {key: entry.typed() for key, entry in self.mapping(self.keys()).items()}
        if getattr(self.node, "style", None):
            return value
        if parsers.is_number(value):
            return (
                int(value) if re.fullmatch(r"[+-]?\d{1,99}", value) else self.parse(parsers.number)
            )
        return {"true": True, "false": False, "null": None}.get(value.lower(), value)

    def items(self) -> list[Entry]:
        """The entries of a list that is not empty. A lone value counts as a list of one."""
        nodes = self.node.value if isinstance(self.node, yaml.SequenceNode) else [self.node]
        if not nodes or self.node.tag.endswith(":null"):
            raise self.error("the list is empty")
        return [Entry(node, self.origin, self.key) for node in nodes]

    def mapping(self, known: Collection[str], required: Collection[str] = ()) -> dict[str, Entry]:
        if not self.is_mapping and not self.node.tag.endswith(":null"):
            raise self.error("expected lines of 'key: value'")
        merged: dict[str, Entry] = {}
        own: dict[str, Entry] = {}
        for key_node, node in self.node.value if self.is_mapping else []:
            label, key = Entry(key_node, self.origin), str(key_node.value)
            if key == "<<":
                for other in Entry(node, self.origin).items():
                    merged = other.mapping(known) | merged
                continue
            if key not in known:
                hint = suggest(key, known) or _nearest(key, known)
                raise label.error(f"unknown key {key[:60]!r}{hint}")
            if key in own:
                raise label.error(f"duplicate key {key!r}")
            own[key] = Entry(node, self.origin, key)
        if missing := [key for key in required if key not in merged | own]:
            raise self.error(f"the key {missing[0]!r} is missing")
        return merged | own

    def options(self) -> Settings:
        """A mapping of `solve` options. The file of a method is relative to the config."""
        fields = self.mapping(SPECS)
        given = {k: entry.checked(SPECS[k].parse) for k, entry in fields.items() if k != "method"}
        if "method" in fields:
            given["method"] = fields["method"].parse(method_in(Path(self.origin).parent))
        return given


def _nearest(key: str, known: Collection[str]) -> str:
    if len(known) <= 8:
        return f"; the keys are {', '.join(known)}"
    words = set(key.split("_"))
    alike = get_close_matches(key[:60], known, len(known), cutoff=0)
    alike.sort(key=lambda name: -len(words & set(name.split("_"))))
    return f"; the nearest keys are {', '.join(alike[:4])}"


def read_config(path: Path) -> Entry:
    with naming(path):
        text = read_text(path, MAX_CONFIG_BYTES)
    return parse_config(text, str(path))


def parse_config(text: str, origin: str) -> Entry:
    """Composes nodes only, so no Python object is ever constructed."""
    with naming(origin):
        try:
            spaced = text.replace("\N{NO-BREAK SPACE}", " ").expandtabs(4)
            if (root := yaml.compose(spaced, Loader=yaml.SafeLoader)) is None:
                raise InputError("there are no settings")
            if _expanded_size(root, {}) > MAX_CONFIG_BYTES:
                raise InputError("with its aliases expanded, the config is above the 1 MB limit")
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            if tab := _tab_among_spaces(text, line):
                raise InputError(
                    f"line {tab}: a tab indents this line, but spaces others"
                ) from None
            raise InputError(f"line {line}: not valid YAML: {error.problem}") from None
        except yaml.YAMLError as error:
            raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None
        except RecursionError:
            raise InputError("the config refers to itself or is nested too deeply") from None
    return Entry(root, origin)


def _tab_among_spaces(text: str, last: int) -> int | None:
    """The latest line up to `last` that a tab indents, if spaces indent any."""
    indents = [re.match(r"[ \t]+(?=[^\s#])", line) for line in text.split("\n")[:last]]
    tabbed = [number for number, indent in enumerate(indents, 1) if indent and "\t" in indent[0]]
    return tabbed[-1] if tabbed and any(indent and " " in indent[0] for indent in indents) else None


def _expanded_size(node: yaml.Node, seen: dict[int, int]) -> int:
    if not _PLAIN_TAG.fullmatch(node.tag):
        raise InputError(f"line {node.start_mark.line + 1}: the tag {node.tag} is not allowed")
    if isinstance(node, yaml.ScalarNode):
        return len(node.value) + 1
    if id(node) not in seen:
        pairs = node.value if isinstance(node, yaml.MappingNode) else [node.value]
        seen[id(node)] = 1 + sum(_expanded_size(child, seen) for pair in pairs for child in pair)
    return seen[id(node)]


def _plain(node: yaml.Node) -> Any:
    if isinstance(node, yaml.MappingNode):
        pairs = {str(key.value): _plain(value) for key, value in node.value}
        if len(pairs) < len(node.value):
            raise InputError("a key stands twice in one mapping")
        return pairs
    if isinstance(node, yaml.SequenceNode):
        return [_plain(child) for child in node.value]
    return node.value
