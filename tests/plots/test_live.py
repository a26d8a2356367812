import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from mixlearn.plots.axes import hold, label_time
from mixlearn.plots.live import LiveFigure, drawing


def frame(live, draw, mosaic="AB"):
    with drawing():
        draw(*live.panels(mosaic))
        return live.render()


def curves(height):
    def draw(left, right):
        left.plot([0, 1, 2], [0, height, 0], label="curve")
        right.fill_between([0, 1], [0, height])
        right.set(xlim=(0, 1), ylim=(0, 2), title="Fixed")
        left.set_ylim(0, 2)

    return draw


def busy(left, right):
    left.set(xscale="log", yscale="log", title="Busy", xlabel="x", ylabel="y")
    left.errorbar([1, 100], [1, 10], 0.5, label="bars")
    left.text(1, 1, "words")
    right.imshow(np.eye(3))
    right.contour(np.eye(3))
    right.set_yticks([0, 1], ["one", "two"])
    right.set_axis_off()


def test_a_blitted_frame_is_the_frame_drawn_afresh(monkeypatch):
    live = LiveFigure()
    first = frame(live, curves(1))
    monkeypatch.setattr(live.figure.canvas, "draw", lambda: pytest.fail("A full redraw."))
    second = frame(live, curves(1.5))
    assert first != second == frame(LiveFigure(), curves(1.5))


def test_an_axis_without_ticks_moves_without_a_full_redraw(monkeypatch):
    def bare(top):
        return lambda ax: (ax.plot([0, 1]), ax.set(ylim=(0, top), yticks=[]))

    live = LiveFigure()
    first = frame(live, bare(1), "A")
    monkeypatch.setattr(live.figure.canvas, "draw", lambda: pytest.fail("A full redraw."))
    assert first != frame(live, bare(2), "A") == frame(LiveFigure(), bare(2), "A")


@pytest.mark.parametrize("mosaic", ["AB", "A;B"])
def test_nothing_of_one_frame_outlives_it(mosaic):
    live = LiveFigure()
    frame(live, busy, mosaic)
    live.refit()
    assert frame(live, curves(1)) == frame(LiveFigure(), curves(1))


def test_the_png_holds_the_canvas_exactly():
    live = LiveFigure()
    decoded = imread(io.BytesIO(frame(live, busy)))
    assert np.array_equal(np.round(255 * decoded), live.figure.canvas.buffer_rgba())


def test_free_limits_hold_until_the_content_leaves_or_dwindles():
    live, tops = LiveFigure(1), []
    for height in (1, 1.2, 0.5, 2, 0.1):
        frame(live, lambda ax, height=height: ax.plot([0, height]), "A")
        tops.append(live.figure.axes[0].get_ylim())
    assert tops == [(0, 1.25)] * 3 + [(0, 2.5), (0, 0.125)]


@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.parametrize("size", [1e-20, 1, 1e20])
def test_a_single_value_gets_room(scale, size):
    ax = Figure().subplots(subplot_kw={"xscale": scale})
    low, high = hold(ax, "x", size, size)
    assert size / 10 < low < size < high < size * 10


def test_text_stays_inside_the_figure():
    def draw(left, right):
        for number in range(6):
            left.plot([0, 1], [-0.00025, 0.00025], label=f"a long entry in the legend, {number}")
        left.set(xlabel="time", ylabel="bias", title="Left")
        right.set_yticks([0, 1], ["weighted squared error", "LINEX"])

    live = LiveFigure()
    frame(live, draw)
    page = live.figure.bbox
    boxes = [part.get_tightbbox() for part in (*live.figure.axes, *live.figure.legends)]
    assert all(page.contains(*box.min) and page.contains(*box.max) for box in boxes)
    assert [box.count_overlaps(boxes) for box in boxes] == [1, 1, 1]


def test_a_unit_is_never_read_as_tex():
    figure = Figure()
    label_time(figure.subplots(), r"$\nonsense{$")
    figure.savefig(io.BytesIO())
    assert figure.axes[0].get_xlabel() == r"time ($\nonsense{$)"
