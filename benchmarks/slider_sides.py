"""What `benchmarks.slider` runs in the kernel: a lab, its `interact` twin, and the floor."""

import json
import statistics
import time
from functools import partial
from types import SimpleNamespace
from unittest import mock

import ipywidgets
import matplotlib.pyplot as plt
from IPython.display import HTML, display

import mixlearn as ml
from mixlearn.cautions import collected_warnings
from mixlearn.labs.controls import Slider
from mixlearn.labs.view import View
from mixlearn.plots.live import pictures, still
from mixlearn.plots.live.layout import WIDTH
from mixlearn.plots.live.panel import Panel
from mixlearn.plots.live.sketch import Start

STARTS = {"own_data": {"step": "predict"}}
"""For a lab that opens with no slider in sight."""


class PyplotPicture:
    def __init__(self, mosaic, heights, height):
        size, dpi = (WIDTH / pictures.DPI, height), pictures.DPI * still.DENSITY
        self.figure = plt.figure(figsize=size, dpi=dpi, layout="constrained")
        named = self.figure.subplot_mosaic(mosaic, height_ratios=heights)
        self.panels = [named[letter] for letter in sorted(named)]

    def show(self):
        entries = {}
        for ax in self.panels:
            handles, labels = ax.get_legend_handles_labels()
            entries.update(zip(labels, handles, strict=True))
        if entries:
            self.figure.legend(entries.values(), entries, loc="outside upper center", ncols=4)
        plt.show()


def first_frame(lab, changes, new_picture):
    lab._board.assign(changes)
    view = View(partial(new_picture, height=lab._height))
    with collected_warnings():
        for _ in lab._update(lab._board.settings(), view) or ():
            if view.picture:
                break
    return view.take()


def no_mark(*_, **__):
    return SimpleNamespace(x=None, y=None)


def statistics_time(lab, slider, values):
    """Median milliseconds of the update alone, on panels that keep no marks and are not drawn."""
    times = []
    with mock.patch.object(Panel, "_add", no_mark):
        for value in values:
            start = time.perf_counter()
            first_frame(lab, {slider: value}, partial(pictures.VectorPicture, start=Start()))
            times.append(1e3 * (time.perf_counter() - start))
    return statistics.median(times)


def show(name, slider, moves):
    """Display the three sides, and print how to move them."""
    make = partial(ml.labs.ALL[name], **STARTS.get(name, {}))
    lab, unprepared, twin = make().add_class("prepared"), make().add_class("unprepared"), make()
    unprepared._repeatable = False
    in_sight = (
        key
        for key, control in lab.controls.items()
        if isinstance(control, Slider) and control.widget.layout.display is None
    )
    slider = slider or next(in_sight)
    widget, stops = lab.controls[slider].widget.add_class("timed"), lab.controls[slider].stops
    unprepared.controls[slider].widget.add_class("timed")
    ways = {"ArrowLeft": stops[: widget.index][::-1], "ArrowRight": stops[widget.index + 1 :]}
    key = max(ways, key=lambda way: len(ways[way]))
    values = ways[key][:moves]
    # Another sample, so that nothing is left in a cache for the timed moves.
    spare = make(seed=2) if "seed" in lab.values else make()
    own = statistics_time(spare, slider, values)
    spare.close()

    def redraw(value):
        frame = first_frame(twin, {slider: value}, PyplotPicture)
        frame.picture.show()
        display(HTML(frame.html()))

    def plain():
        return ipywidgets.SelectionSlider(options=widget.options, index=widget.index)

    echoed, echo = plain().add_class("timed"), ipywidgets.HTML("<output>floor</output>")
    echoed.observe(lambda move: setattr(echo, "value", f"<output>{move.new}</output>"), "value")
    floor = ipywidgets.VBox([echoed, echo]).add_class("floor")
    interact = ipywidgets.interactive(redraw, value=plain().add_class("timed"))
    display(lab, unprepared, interact, floor)
    print(json.dumps({"slider": slider, "key": key, "moves": len(values), "statistics": own}))
