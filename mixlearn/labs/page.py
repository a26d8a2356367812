"""A lab's widgets: its controls, and one piece of HTML with the figure and the readout."""

from base64 import b64encode
from collections.abc import Callable, Mapping
from html import escape
from importlib.resources import files
from typing import Any
from uuid import uuid4

import ipywidgets as widgets

from mixlearn.display import html_text
from mixlearn.labs.controls import Controls, flatten
from mixlearn.labs.rest import AtRest
from mixlearn.labs.view import Frame, View, paragraph
from mixlearn.plots.live import svg
from mixlearn.plots.live.layout import WIDTH

Action = Callable[[], None]

_CSS, _STILL_CSS = (
    files("mixlearn.labs").joinpath(name).read_text(encoding="utf-8")
    for name in ("lab.css", "still.css")
)
_REMEDY = "choose Run ▸ Run All Cells"
_BINDER = "If Binder has ended your session, download the notebook and launch Binder again."
STILL = f"This is a still picture. To get the lab and its controls back, {_REMEDY}. {_BINDER}"
_NOTICES = (
    f'<p class="mixlearn-stopped" role="alert">This lab has stopped, because its kernel was '
    f"restarted or shut down. To get it back, {_REMEDY}. {_BINDER}</p>"
    '<p class="mixlearn-waiting">This picture has not caught up with the sliders. If Python is '
    f"busy, wait. If not, the lab has lost its kernel: {_REMEDY}, or reload a page that has no "
    "cells.</p>"
)


class Page:
    """Fills the box `lab`. `actions` are the buttons under the controls, by label."""

    def __init__(
        self,
        lab: widgets.Box,
        tabs: Mapping[str, Controls],
        actions: Mapping[str, Action],
        cancel: Action,
    ) -> None:
        self._lab, self._name = lab, f"mixlearn-{uuid4().hex[:12]}"
        self._controls = [control for tab in tabs.values() for control in flatten(tab)]
        self.frame, self._png = Frame(), b""
        self._view: View | None = None
        self._at_rest = AtRest()
        self.words = ""

        # Every widget would otherwise bring a layout of its own, which is a widget too.
        self._plain = widgets.Layout()
        self._progress = widgets.FloatProgress(max=1, layout=self._plain)
        self._busy = self._box("busy", self._progress, self._button("Cancel", cancel))
        self._results, self._complaint = self._html("results"), self._html("complaint")
        self._listing = self._html("listing")
        # An Accordion cannot be opened from the keyboard.
        self._fold = widgets.ToggleButton(description="The code for these numbers")
        self._fold.add_class("mixlearn-fold").observe(lambda _: self._show_code(), "value")
        css, self._positions = self._html("css"), self._html("css")
        css.value = f"<style>{svg.CSS}{_CSS}.{self._name}-still {{display: none}}</style>"

        pages = [self._box("page", *(c.element for c in flatten(tab))) for tab in tabs.values()]
        panel = pages[0]
        if len(pages) > 1:
            panel = widgets.Tab(pages, layout=self._plain)
            for number, title in enumerate(tabs):
                panel.set_title(number, title)
        buttons = [self._button(*pair) for pair in actions.items()]
        foot = self._box("buttons", *buttons, self._busy)
        left = self._box("controls", panel, self._complaint, foot)
        body = self._box("body", left, self._results)
        lab.children = [css, self._positions, body, self._fold, self._listing]
        lab.add_class("mixlearn-lab").add_class(self._name)

    @property
    def figure(self) -> str:
        return self.frame.figure

    @property
    def done(self) -> float:
        return self._progress.value

    def show(self, frame: Frame) -> None:
        self.frame, self._png = frame, b""
        self.words = (paragraph(frame.caption, "caption") if frame.caption else "") + frame.html()
        self._send()
        self._complaint.value = ""
        self._lab.remove_class("mixlearn-stale")

    def append(self, words: str) -> None:
        self.words += words
        self._send()

    def complain(self, text: str) -> None:
        """Say, under the controls, why what was typed is of no use."""
        self._complaint.value = f'<p class="mixlearn-note" role="alert">{html_text(text)}</p>'

    def show_progress(self, done: float, stale: bool) -> None:
        self._progress.value = done
        self._busy.add_class("mixlearn-working")
        if stale:
            self._lab.add_class("mixlearn-stale")

    def hide_progress(self) -> None:
        self._busy.remove_class("mixlearn-working")

    def offer_code(self, view: View) -> None:
        self._view = view
        self._fold.layout.display = None if view.has_code else "none"
        self._show_code()

    def png(self) -> bytes:
        if self.frame.picture and not self._png:
            self._png = self.frame.picture.png()
        return self._png

    def outputs(self) -> list[dict[str, Any]]:
        """The widget, and a still that only the live widget's style sheet hides."""
        model = {"version_major": 2, "version_minor": 0, "model_id": self._lab.model_id}
        live = {"application/vnd.jupyter.widget-view+json": model, "text/plain": ""}
        still, image = {"text/plain": "A still picture of a lab."}, ""
        if picture := self.png():
            still["image/png"] = encoded = b64encode(picture).decode()
            alt = escape(self.frame.caption or "The lab's figure")
            image = f'<img src="data:image/png;base64,{encoded}" width="{WIDTH}" alt="{alt}">'
        still["text/html"] = (
            f'<div class="mixlearn-still {self._name}-still"><style>{_STILL_CSS}</style>'
            f'<p class="mixlearn-remedy">{STILL}</p>{image}{self.words}</div>'
        )
        return [live, still]

    def _send(self) -> None:
        """A move is one message, and two more when the hand has come to rest."""
        figure = f'<div class="mixlearn-figure">{self.figure}</div>' if self.figure else ""
        self._results.value = f'{figure}<div class="mixlearn-readout">{self.words}</div>{_NOTICES}'
        if self._positions.value:
            self._at_rest.do(self.note_positions)
        else:
            self.note_positions()

    def note_positions(self) -> None:
        """A page cannot be told that its kernel has gone. So it is told where the sliders are.

        It then owns up by itself when they are elsewhere, and no frame has come for some seconds.
        A new style sheet with each frame would slow a drag down.
        """
        moved = ",".join(filter(None, (control.moved_selector() for control in self._controls)))
        late = ".mixlearn-waiting{animation-name:mixlearn-late}"
        rule = f".{self._name} .mixlearn-controls:has({moved}) + * {late}"
        self._positions.value = f"<style>{rule}</style>" if moved else " "

    def _show_code(self) -> None:
        code = self._view.script() if self._view and self._fold.value else ""
        self._listing.value = code and f"<pre>{html_text(code)}</pre>"

    def _html(self, role: str) -> widgets.HTML:
        return widgets.HTML(layout=self._plain, _dom_classes=[f"mixlearn-{role}"])

    def _box(self, role: str, *children: widgets.Widget) -> widgets.Box:
        return widgets.Box(children, layout=self._plain, _dom_classes=[f"mixlearn-{role}"])

    def _button(self, label: str, action: Action) -> widgets.Button:
        button = widgets.Button(description=label, layout=self._plain)
        button.on_click(lambda _: action())
        return button
