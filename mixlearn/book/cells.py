"""The cells of a lesson that has been run, as HTML, with the files of frames that its labs load."""

import gzip
import json
import re
from base64 import b64encode
from collections.abc import Iterable, Iterator, Mapping
from html import escape
from itertools import groupby
from typing import Any

import nbformat
from nbconvert.filters import strip_ansi
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from mixlearn.book import exercises
from mixlearn.book.formulas import from_markdown, typeset
from mixlearn.book.running import WIDGET, Ran
from mixlearn.labs import top

_STILL = '<div class="mixlearn-still '
Output = Mapping[str, Any]


def _printed_together(outputs: Iterable[Output]) -> Iterator[Output]:
    """A kernel sends printed text in pieces, cut at any place."""
    for printed, run in groupby(outputs, lambda output: "text" in output):
        if printed:
            yield {"text": "".join(piece["text"] for piece in run)}
        else:
            yield from run


class Body:
    """`html` is the lesson's text, and `files` are its frames, by their path from the page."""

    def __init__(self, ran: Ran, stem: str) -> None:
        self._labs, self._stem = ran.labs, stem
        self.files: dict[str, bytes] = {}
        self.html = "\n".join(map(self._cell, ran.notebook.cells))

    def _cell(self, cell: nbformat.NotebookNode) -> str:
        if cell.cell_type == "markdown":
            return f'<div class="prose">{from_markdown(cell.source)}</div>'
        if cell.cell_type != "code" or not cell.source.strip():
            return ""
        code = highlight(cell.source, PythonLexer(), HtmlFormatter())
        if number := exercises.checked_by(cell.source):
            return exercises.html(number, "" if exercises.is_bare(cell.source) else code)
        if cell.metadata.get("jupyter", {}).get("source_hidden"):
            code = f'<details class="source"><summary>The code</summary>{code}</details>'
        outputs = "".join(map(self._output, _printed_together(cell.outputs)))
        return f'<div class="cell">{code}{outputs}</div>'

    def _output(self, output: Output) -> str:
        data = output.get("data", {"text/plain": output.get("text", "")})
        if WIDGET in data:
            lab = self._labs.get(data[WIDGET]["model_id"])
            return self._lab(lab) if lab else ""
        if "text/html" in data:
            html = "" if data["text/html"].startswith((_STILL, top.HTML)) else data["text/html"]
        elif "text/markdown" in data:
            html = from_markdown(data["text/markdown"])
        elif "text/latex" in data:
            html = typeset(escape(data["text/latex"]))
        elif "image/png" in data:
            source = re.sub(r"\s", "", data["image/png"])
            html = (
                f'<img src="data:image/png;base64,{source}" alt="The figure that this code draws">'
            )
        else:
            text = strip_ansi(data.get("text/plain", ""))
            # On a phone, sentences wrap and columns scroll.
            role = ' class="columns"' * bool(re.search(r"\S {2,}\S", text))
            html = f"<pre{role}>{escape(text)}</pre>"
        return html and f'<div class="output">{html}</div>'

    def _lab(self, lab: dict[str, Any]) -> str:
        """The starting frame, which stays as a still if no script runs."""
        name, start = f"frames/{self._stem}-{len(self.files) + 1}.js", lab["states"][0]
        # A page opened from a disk may load scripts, but may fetch nothing.
        packed = b64encode(gzip.compress(json.dumps(lab, ensure_ascii=False).encode(), mtime=0))
        self.files[name] = b'document.currentScript.dataset.frames = "%b";\n' % packed
        code = start["code"] and (
            '<details class="lab-code"><summary>The code for these numbers</summary>'
            f"<pre>{escape(start['code'])}</pre></details>"
        )
        return (
            f'<section class="lab" aria-label="Lab" data-frames="{escape(name)}">'
            f'<div class="mixlearn-figure">{start["figure"]}</div><div class="controls">'
            "<noscript>This is a still picture. Its controls need JavaScript.</noscript></div>"
            f'<div class="mixlearn-readout">{start["words"]}</div>{code}</section>'
        )
