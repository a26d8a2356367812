"""A lab's widgets: controls on the left; one figure, its caption and the readout on the right."""

from base64 import b64encode
from collections.abc import Callable, Mapping
from importlib.resources import files

import ipywidgets as widgets

from mixlearn.labs.controls import Controls, flatten
from mixlearn.plots.live import WIDTH

Action = Callable[[], None]

_CSS = files("mixlearn.labs").joinpath("lab.css").read_text(encoding="utf-8")


class Page:
    """`actions` are the buttons under the controls, by label."""

    def __init__(
        self, tabs: Mapping[str, Controls], actions: Mapping[str, Action], cancel: Action
    ) -> None:
        self.progress = widgets.FloatProgress(max=1)
        self.busy = _box("busy", self.progress, _button("Cancel", cancel))
        self.busy.layout.display = "none"
        self.image = widgets.Image(format="png").add_class("mixlearn-figure")
        self.words = widgets.HTML().add_class("mixlearn-readout")
        self.listing = widgets.HTML()
        # An Accordion cannot be opened from the keyboard.
        self.fold = widgets.ToggleButton(description="The code for these numbers")
        self.fold.add_class("mixlearn-fold")

        self._still_class = f"mixlearn-still-{self.image.model_id}"
        css = widgets.HTML(f"<style>{_CSS}.{self._still_class} {{display: none}}</style>")
        css.layout.display = "none"
        pages = [_box("page", *(c.widget for c in flatten(tab))) for tab in tabs.values()]
        panel = widgets.Tab(pages, titles=list(tabs)) if len(pages) > 1 else pages[0]
        buttons = _box("buttons", *(_button(*pair) for pair in actions.items()))
        left = _box("controls", panel, buttons, self.busy)
        right = _box("results", self.image, self.words)
        self.children = [css, _box("body", left, right), self.fold, self.listing]

    @property
    def picture(self) -> bytes:
        return bytes(self.image.value) if self.image.layout.display is None else b""

    def still(self) -> dict[str, str]:
        """The picture and readout as an output that only the live widget's style sheet hides."""
        bundle, image = {"text/plain": ""}, ""
        if self.picture:
            bundle["image/png"] = b64encode(self.picture).decode()
            image = (
                f'<img src="data:image/png;base64,{bundle["image/png"]}" width="{96 * WIDTH:.0f}" '
                'alt="The lab\'s figure, described below">'
            )
        bundle["text/html"] = f'<div class="{self._still_class}">{image}{self.words.value}</div>'
        return bundle


def _button(label: str, action: Action) -> widgets.Button:
    button = widgets.Button(description=label)
    button.on_click(lambda _: action())
    return button


def _box(role: str, *children: widgets.Widget) -> widgets.Box:
    return widgets.Box(children).add_class(f"mixlearn-{role}")
