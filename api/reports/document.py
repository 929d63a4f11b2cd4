"""The shell of every report: one HTML file, made of blocks, that loads nothing from anywhere."""

import json
from base64 import b64encode
from collections.abc import Iterable, Sequence
from hashlib import sha256
from html import escape
from typing import Any, NamedTuple

from api.reports.linker import linked, static_text

_STYLES = ("base", "controls", "parts", "gantt", "charts", "print")
_PLOTLY = "plotly"
_COLOURS = ["#3b68c9", "#d6452b", "#0f8575", "#c98a12", "#8a3fd1", "#5d6879", "#2aa3c9", "#c9508f"]


class Block(NamedTuple):
    """A piece of a report. `script` names the module in `static/reports` that draws it."""

    html: str
    script: str | None = None


def heading(text: str) -> Block:
    return Block(f"<h2>{escape(text)}</h2>")


def paragraph(text: str) -> Block:
    return Block(f"<p>{escape(text)}</p>")


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> Block:
    """Numbers get thousands separators, and a column of them is set to the right."""
    listed = list(rows)
    numeric = [any(isinstance(row[at], int | float) for row in listed) for at in range(len(headers))]

    def line(tag: str, cells: Sequence[object]) -> str:
        sides = (' class="numeric"' if each else "" for each in numeric)
        marked = (f"<{tag}{side}>{_text(cell)}</{tag}>" for side, cell in zip(sides, cells, strict=True))
        return f"<tr>{''.join(marked)}</tr>"

    body = "\n".join(line("td", row) for row in listed)
    content = f"<thead>{line('th', headers)}</thead><tbody>{body}</tbody>"
    return Block(f'<div class="card table"><table>{content}</table></div>')


def figure(plotly_figure: Any) -> Block:
    """A Plotly figure, in the reports' type and colours."""
    data = json.loads(plotly_figure.to_json())
    axis = {"gridcolor": "#e6e9ef", "zerolinecolor": "#c9d0da", "automargin": True}
    data["layout"]["template"] = {
        "layout": {
            "font": {"family": "Inter, system-ui, sans-serif", "color": "#1b2433"},
            "title": {"x": 0, "font": {"size": 15}},
            "margin": {"t": 56, "r": 16, "b": 48, "l": 56},
            "colorway": _COLOURS,
            "xaxis": axis,
            "yaxis": axis,
        }
    }
    return drawing(_PLOTLY, data)


def plain(text: str) -> str:
    """A user's text, made safe for a Plotly label, which would read tags in it."""
    return escape(text, quote=False)


def drawing(script: str, data: object) -> Block:
    # With no "<" in it, the data cannot close its element.
    payload = json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    return Block(f'<script type="application/json" data-draw="{script}">{payload}</script>', script)


def document(title: str, subtitle: str, blocks: Iterable[Block]) -> str:
    listed = list(blocks)
    scripts = _scripts(list(dict.fromkeys(block.script for block in listed if block.script)))
    allowed = " ".join(f"'sha256-{_digest(script)}'" for script in scripts) or "'none'"
    policy = f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data: blob:"
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<title>{escape(title)}</title>\n<link rel="icon" href="data:,">',
            f"<style>\n{''.join(static_text(f'styles/{name}.css') for name in _STYLES)}</style>",
            '</head>\n<body>\n<main class="report stack">',
            f'<header><h1>{escape(title)}</h1><p class="quiet">{escape(subtitle)}</p></header>',
            "<noscript>The charts of this report need JavaScript.</noscript>",
            *(block.html for block in listed),
            "</main>",
            *(f"<script>{script}</script>" for script in scripts),
            "</body>\n</html>\n",
        ]
    )


def _scripts(names: list[str]) -> list[str]:
    scripts = [f'"use strict";\n{{\n{linked(f"reports/{name}.js")}\n}}' for name in names]
    if _PLOTLY in names:
        from plotly.offline import get_plotlyjs

        # A browser hashes a script after it has made its line ends uniform.
        scripts.insert(0, get_plotlyjs().replace("\r\n", "\n"))
    return scripts


def _digest(script: str) -> str:
    return b64encode(sha256(script.encode()).digest()).decode()


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:,.3f}".rstrip("0").rstrip(".")
    return "" if cell is None else f"{cell:,}" if isinstance(cell, int) else escape(str(cell))
