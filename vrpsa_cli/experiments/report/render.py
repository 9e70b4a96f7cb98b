"""Prints tables in each format. Names stay text in all of them."""

import json
import re
from collections.abc import Callable
from html import escape

from vrpsa_cli.experiments.report.table import Table
from vrpsa_cli.formats.spreadsheet import csv_text

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
}


def render(tables: list[Table], style: str) -> str:
    if style == "json":
        return (
            json.dumps({table.name: _as_json(table.with_remarks()) for table in tables}, indent=1)
            + "\n"
        )
    if style == "csv":
        return "\n".join(_as_csv(table.with_remarks(), titled=len(tables) > 1) for table in tables)
    write = {"table": _as_text, "markdown": _as_markdown, "latex": _as_latex}[style]
    return "\n".join("".join(f"{line}\n" for line in write(table)) for table in tables)


def _as_json(table: Table) -> dict[str, object]:
    rows = [dict(zip((column.title for column in table.columns), row)) for row in table.rows]
    return {"title": table.title, "note": table.note, "rows": rows}


def _as_csv(table: Table, titled: bool) -> str:
    header = [column.title for column in table.columns]
    rows = [[round(c, 9) if isinstance(c, float) else c for c in row] for row in table.rows]
    title = [[table.title, table.note]] if titled else []
    return csv_text([*title, header, *rows])


def _grid(table: Table, quote: Callable[[str], str]) -> list[list[str]]:
    """The header and the rows, quoted and padded to line up."""
    cells = [[column.title for column in table.columns], *table.text()]
    cells = [[quote(cell) for cell in row] for row in cells]
    widths = [max(3, *map(len, column)) for column in zip(*cells)]
    pads = [str.ljust if column.digits is None else str.rjust for column in table.columns]
    return [[pad(cell, width) for cell, pad, width in zip(row, pads, widths)] for row in cells]


def _as_text(table: Table) -> list[str]:
    header, *rows = _grid(table, _printable)
    lines = ["  ".join(row).rstrip() for row in [header, ["-" * len(c) for c in header], *rows]]
    if table.note:
        lines.append(_printable(table.note))
    return [_printable(table.title), *lines]


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _as_markdown(table: Table) -> list[str]:
    def quote(text: str) -> str:
        return re.sub(r"([\\`*_|\[\]$~])", r"\\\1", escape(_printable(text), quote=False))

    header, *rows = _grid(table, quote)
    rule = [
        "-" * (len(h) - 1) + ("-" if c.digits is None else ":")
        for h, c in zip(header, table.columns)
    ]
    lines = [f"| {' | '.join(row)} |" for row in [header, rule, *rows]]
    if table.note:
        lines += ["", quote(table.note)]
    return [f"## {quote(table.title)}", "", *lines]


def _as_latex(table: Table) -> list[str]:
    """A `table` float that needs no package. Letters that pdfLaTeX lacks become code points."""

    def quote(text: str) -> str:
        return "".join(
            _LATEX.get(c, c)
            if c.isascii() or ("À" <= c <= "ÿ" and c not in "ÐÞðþ")
            else f"(U+{ord(c):04X})"
            for c in _printable(text)
        )

    grid = _grid(table, quote)
    for row, column in table.winners():
        grid[row + 1][column] = rf"\textbf{{{grid[row + 1][column].strip()}}}"
    header, *rows = (" & ".join(row) + r" \\" for row in grid)
    alignment = "".join("l" if column.digits is None else "r" for column in table.columns)
    return [
        r"\begin{table}[htbp]\centering\small",
        rf"\caption{{{quote(f'{table.title}. {table.note}'.strip())}}}",
        rf"\label{{tab:{re.sub('[^A-Za-z0-9]+', '-', table.name)}}}",
        rf"\begin{{tabular}}{{{alignment}}}\hline",
        rf"{header} \hline",
        *rows,
        r"\hline\end{tabular}",
        r"\end{table}",
    ]
