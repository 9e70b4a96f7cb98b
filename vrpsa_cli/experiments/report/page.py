"""A report's figures, and the self-contained page that holds them with the tables."""

from base64 import b64encode
from html import escape
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from vrpsa_cli.experiments.report.table import Table
from vrpsa_cli.formats.files import write_atomically
from vrpsa_cli.plots import charts, markup
from vrpsa_cli.plots.style import figure_bytes
from vrpsa_cli.runtime.arrays import Floats


def save_figures(tables: list[Table], folder: Path, format: str) -> None:
    for table in tables:
        if (figure := _figure(table, tables)) is not None:
            write_atomically(folder / f"{table.name}.{format}", figure_bytes(figure, format))


def save_page(tables: list[Table], title: str, path: Path) -> None:
    heading, parts = f"vrpsa report: {title}", []
    for table in (table for table in tables if table.chart or not table.on_request):
        parts.append(f"<h2>{escape(table.title)}</h2>")
        if (figure := _figure(table, tables)) is not None:
            data = b64encode(figure_bytes(figure, "svg")).decode()
            parts.append(
                f'<img alt="{escape(table.title)}" src="data:image/svg+xml;base64,{data}">'
            )
        if not table.on_request:
            cells = markup.table([column.title for column in table.columns], table.text())
            parts.append(f'<div class="wide">{cells}</div>')
        if table.note:
            parts.append(f"<p>{escape(table.note)}</p>")
    write_atomically(path, markup.page(heading, heading, parts))


def _numbers(table: Table) -> Floats:
    """The leading columns that hold the chart's quantity; later ones have other digits."""
    count = sum(column.digits == table.columns[1].digits for column in table.columns)
    return np.array([row[1 : count + 1] for row in table.rows], dtype=np.float64)


def _figure(table: Table, tables: list[Table]) -> Figure | None:
    if table.chart is None or len(table.columns) < 2 or np.isnan(values := _numbers(table)).all():
        return None
    labels, series = [row[0] for row in table.text()], [c.title for c in table.columns[1:]]
    data = charts.Data(table.title, table.columns[0].title, table.quantity, labels, series, values)
    if table.chart in ("steps", "log steps"):
        x = np.array([row[0] for row in table.rows], dtype=np.float64)
        return charts.steps(data, x, logarithmic=table.chart == "log steps")
    if table.chart != "heat":
        return charts.curves(data, joined=table.chart == "lines")
    alike = np.array(
        [_numbers(t) for t in tables if (t.chart, t.quantity) == ("heat", table.quantity)]
    )
    return charts.heat_map(data, (np.nanmin(alike), np.nanmax(alike)), table.columns[1].digits or 0)
