"""A drawing as HTML: a legend that wraps, over an SVG figure. `figure.css` styles both."""

from functools import lru_cache
from html import escape
from importlib.resources import files

import numpy as np

from mixlearn.display import html_text
from mixlearn.plots import style
from mixlearn.plots.live.layout import SWATCH, WIDTH, Drawing, Entry, Layer
from mixlearn.plots.live.shapes import Label, Shape

CSS = files("mixlearn.plots.live").joinpath("figure.css").read_text(encoding="utf-8")

_STEPS = 10
"""Positions are whole numbers of these parts of a pixel."""
_THEMED = {
    style.INK: "currentColor",
    "#000000": "currentColor",
    "#FFFFFF": "var(--paper)",
    style.BLUE: "var(--blue)",
    style.GREY: "var(--grey)",
    style.PURPLE: "var(--purple)",
}
_ANCHORS = {"left": "", "center": "middle", "right": "end"}
DROPS = {"baseline": 0.0, "bottom": -0.2, "center": 0.35, "top": 0.8}
"""From a label's position down to its baseline, in font sizes."""


def html(drawing: Drawing, caption: str = "") -> str:
    legend = "".join(map(_entry, drawing.legend))
    content = "".join([*map(_layer, drawing.layers), *map(_label, drawing.labels)])
    alternative = escape(f"{caption} {drawing.description}".strip())
    return (
        f'<div class="mixlearn-legend" aria-hidden="true">{legend}</div>'
        f'<svg viewBox="0 0 {WIDTH} {drawing.height:.0f}" role="img" aria-label="{alternative}">'
        f"{content}</svg>"
    )


def _entry(entry: Entry) -> str:
    box = f"0 0 {_STEPS * SWATCH.right} {_STEPS * SWATCH.bottom}"
    swatch = f'<svg viewBox="{box}">{"".join(map(_path, entry.swatch))}</svg>'
    hidden = "" if entry.shown else ' style="visibility:hidden"'
    return f"<span{hidden}>{swatch}{html_text(entry.text)}</span>"


def _layer(layer: Layer) -> str:
    paths = "".join(map(_path, layer.shapes))
    if not layer.clipped:
        return f'<g transform="scale({1 / _STEPS})">{paths}</g>'
    left, top, right, bottom = layer.box
    sides = left, top, right - left, bottom - top
    place = 'x="{}" y="{}" width="{}" height="{}"'.format(*sides)
    return f'<svg {place} viewBox="{" ".join(str(_STEPS * side) for side in sides)}">{paths}</svg>'


def _path(shape: Shape) -> str:
    if shape.svg or not len(shape.points):
        return shape.svg
    looks = []
    if shape.fill:
        looks.append(f"fill:{_THEMED.get(shape.fill, shape.fill)}")
    if shape.stroke:
        colour = _THEMED.get(shape.stroke, shape.stroke)
        looks.append(f"stroke:{colour};stroke-width:{_STEPS * shape.width:.0f}")
    if shape.dashes:
        looks.append("stroke-dasharray:" + " ".join(f"{_STEPS * d:.0f}" for d in shape.dashes))
    if shape.dots:
        looks.append("stroke-linecap:round")
    if shape.alpha < 1:
        # Plain `opacity` would make the browser paint each path on a layer of its own.
        parts = ["fill"] * bool(shape.fill) + ["stroke"] * bool(shape.stroke)
        looks += [f"{part}-opacity:{shape.alpha:.2g}" for part in parts]
    shape.svg = f'<path style="{";".join(looks)}" d="{_commands(shape)}"/>'
    return shape.svg


def _commands(shape: Shape) -> str:
    """Relative moves. A "z" returns the pen to the start of its outline."""
    points = np.rint(_STEPS * shape.points).astype(int)
    steps = points.copy()
    steps[1:] -= points[:-1]
    if shape.closed:
        (starts,) = shape.starts.nonzero()
        steps[starts[1:]] = points[starts[1:]] - points[starts[:-1]]
    end = "h0" if shape.dots else "z" if shape.closed else ""
    # Pairs after the first of an "m" are lines.
    pattern = "".join([f"{end}m%d %d" if start else " %d %d" for start in shape.starts.tolist()])
    return (pattern[len(end) :] % tuple(steps.ravel().tolist())).replace(" -", "-") + end


@lru_cache(256)
def _label(label: Label) -> str:
    font = label.font
    place = f'x="{label.x:.0f}" y="{label.y:.0f}"'
    if font.turned:
        place += f' transform="rotate(-90 {label.x:.0f} {label.y:.0f})"'
    if DROPS[font.up]:
        place += f' dy="{DROPS[font.up]}em"'
    roles = {_ANCHORS[font.across]: True, "bold": font.bold, "monospace": font.monospace}
    roles["small"] = font.scale == 0.95
    looks = [f"font-size:{font.scale:g}em"] * (font.scale not in (0.95, 1))
    looks += [f"fill:{_THEMED.get(label.colour, label.colour)}"] * (label.colour != style.INK)
    classes = " ".join(role for role, wanted in roles.items() if role and wanted)
    extra = f' style="{";".join(looks)}"' if looks else ""
    return f'<text {place} class="{classes}"{extra}>{escape(label.text, quote=False)}</text>'
