"""The axes of a sweep: options of `solve`, methods, and the parameters of own methods."""

import logging
import re
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from vrpsa_cli.errors import InputError, suggest
from vrpsa_cli.formats.config import Entry
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.options import (
    BUILT_IN,
    SPECS,
    Options,
    Settings,
    make_options,
    method_in,
    not_applicable,
    parse_options,
    require_solver,
)
from vrpsa_cli.problem.own_method import OwnMethod, from_command, from_file

Grid = dict[str, list[Any]]


class Axes:
    """It knows the config's own methods. `NAME.alpha` is a parameter of the method `NAME`."""

    def __init__(self, methods: Entry | None, folder: Path) -> None:
        self.folder = folder
        entries = methods.mapping(methods.keys()) if methods else {}
        self.methods = {name: self._method(name, entry) for name, entry in entries.items()}

    def _method(self, name: str, entry: Entry) -> OwnMethod:
        if name in BUILT_IN or not re.fullmatch(r"[\w-]+", name):
            raise entry.error("a method needs a name of its own, of letters, digits, - and _")
        if len(fields := entry.mapping(["python", "command"])) != 1:
            raise entry.error("give either python: FILE.py:NAME or command: PROGRAM ARGUMENTS")
        [(key, text)] = fields.items()
        make = from_file if key == "python" else from_command
        return replace(text.parse(lambda value: make(parsers.text(value), self.folder)), name=name)

    def is_parameter(self, key: str) -> bool:
        return "." in key and key.partition(".")[0] in self.methods

    def grid(self, entry: Entry) -> Grid:
        fields = entry.mapping([*SPECS, *filter(self.is_parameter, entry.keys())])
        return {key: self.axis(key, axis, self.folder) for key, axis in fields.items()}

    def fixed(self, entry: Entry) -> Grid:
        """A grid with one value for each key."""
        grid = self.grid(entry)
        if several := [key for key, values in grid.items() if len(values) > 1]:
            raise entry.error(f"{several[0]} has several values; such a list belongs under grid")
        return grid

    def axis(self, key: str, entry: Entry, folder: Path) -> list[Any]:
        """The values, as they were typed. A method's file is relative to the folder."""
        items = entry.items()
        if key == "method":
            return [item.parse(lambda name: self._named(name, folder)) for item in items]
        if key not in SPECS:
            return [item.typed() for item in items]
        if key == "time_factor" and not entry.parse(_is_nested):
            items = [entry]  # one pair, not two values
        if key == "roster" and entry.parse(_is_shift_list):
            items = [entry]
        return [item.checked(SPECS[key].parse) for item in items]

    def _named(self, name: Any, folder: Path) -> str | OwnMethod:
        if isinstance(name, str) and self.methods and ":" not in name and name not in BUILT_IN:
            if name not in self.methods:
                known = [*BUILT_IN, *self.methods]
                raise InputError(f"{name!r} is none of {', '.join(known)}{suggest(name, known)}")
            return self.methods[name]
        method: str | OwnMethod = method_in(folder)(name)
        return method

    def combinations(self, grids: list[Grid]) -> list[tuple[Settings, Options]]:
        """Each as typed and as parsed. A key is left out of the runs that it cannot apply to."""
        combinations, unused = [], {key for grid in grids for key in grid if key in SPECS}
        for grid in grids:
            for choice in product(*grid.values()):
                settings: Settings = dict(zip(grid, choice))
                own = f"{getattr(settings.get('method'), 'name', '')}."
                settings = {k: v for k, v in settings.items() if k in SPECS or k.startswith(own)}
                probe = parse_options(settings)[0]
                settings = {k: v for k, v in settings.items() if k not in SPECS or probe.applies(k)}
                unused -= settings.keys()
                combinations.append((settings, make_options(settings)))
        if unused:
            raise InputError(not_applicable(min(unused)))
        for solver in {options.solver for _, options in combinations}:
            require_solver(solver)
        return combinations

    def warn_of_idle_methods(self, used: set[str]) -> None:
        for name in sorted(self.methods.keys() - used):
            cause = f"no run uses the method {name}; name it under `method` in the grid"
            logging.getLogger("vrpsa").warning("Warning: %s.", cause)


def _is_nested(value: Any) -> bool:
    return isinstance(next(iter(value), 0), list)


def _is_shift_list(value: Any) -> bool:
    first = value[0] if isinstance(value, list) else None
    return isinstance(first, list) and bool(first) and isinstance(first[0], str)
