"""The parts of a page, which is one file and needs no network."""

from html import escape
from importlib.resources import files

ON_AVS = (
    "<p>An autonomous vehicle (AV) drives itself on approved roads. On all others a remote "
    "controller guides it, and one controller can guide one vehicle at a time.</p>"
)


def page(title: str, heading: str, parts: list[str]) -> str:
    css = files("vrpsa_cli.plots").joinpath("page.css").read_text("utf-8")
    head = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title><style>{css}</style>",
        f"<h1>{escape(heading)}</h1>",
    ]
    return "\n".join([*head, *parts, "</html>\n"])


def bullets(lines: list[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"


def legend(entries: list[tuple[str, str]]) -> str:
    keys = [f'<span><i style="background:{colour}"></i>{name}</span>' for name, colour in entries]
    return f'<p class="legend">{" ".join(keys)}</p>'


def table(titles: list[str], rows: list[list[str]]) -> str:
    lines = ["".join(f"<th>{escape(title)}</th>" for title in titles)]
    lines += ["".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows]
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"
