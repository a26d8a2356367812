"""The contract of every lab in `ml.labs.ALL`. A new lab is tested without being named here."""

import re
from functools import partial

import ipywidgets
import matplotlib.style
import pytest

import mixlearn as ml
from mixlearn.cautions import collected_warnings
from mixlearn.labs.controls import Slider
from mixlearn.labs.view import View
from mixlearn.plots.live.pictures import MatplotlibPicture
from tests.labs.helpers import frame, open_widgets, panels, reproduced, words


@pytest.fixture(scope="module", params=list(ml.labs.ALL))
def built(request):
    return ml.labs.ALL[request.param]()


@pytest.fixture
def lab(built):
    start = built.values
    yield built
    if built.values != start:
        built.reset()


def check(lab):
    """A picture with its caption and real numbers, or else a reason and no picture."""
    if lab.refusal:
        assert not lab.picture
        assert " ".join(lab.refusal.split()[:3]) in words(lab)
    else:
        assert 'role="img"' in frame(lab), "The figure is vector data."
        assert "mixlearn-caption" in lab.readout, lab
        assert not re.search(r"\bnan\b", words(lab)), lab


def in_sight(lab):
    return [name for name, c in lab.controls.items() if c.widget.layout.display is None]


def test_opens_on_an_answer(lab):
    assert isinstance(lab, ipywidgets.Widget)
    assert lab.refusal is None
    check(lab)
    assert lab.picture.startswith(b"\x89PNG")
    assert len(frame(lab).encode()) < 25_000


def test_the_update_also_draws_on_matplotlibs_own_axes(lab):
    """So a panel takes nothing that `Axes` would not, and one plotting function serves both."""
    view = View(partial(MatplotlibPicture, height=3))
    with collected_warnings():
        list(lab._update(lab._board.settings(), view) or ())
    own = [[mark.label for mark in panel.marks] for panel in panels(lab)]
    theirs = [ax.get_legend_handles_labels()[1] for ax in view.picture.panels]
    assert [set(labels) for labels in theirs] == [set(labels) - {""} for labels in own]


def test_no_style_of_matplotlibs_reaches_a_lab(lab):
    before = frame(lab), lab.picture
    with matplotlib.style.context(["dark_background", "ggplot", {"font.size": 30}]):
        lab.set()
        assert (frame(lab), lab.picture) == before


@pytest.mark.parametrize("name", ml.labs.ALL)
def test_closing_frees_every_widget(name):
    before = open_widgets()
    lab = ml.labs.ALL[name]()
    assert len(open_widgets() - before) > 30
    lab.close()
    assert open_widgets() <= before


def test_labels_are_words(lab):
    assert [c.label for c in lab.controls.values() if not re.search(r"[A-Za-z]{4}", c.label)] == []


def test_the_code_prints_numbers_of_the_readout(lab):
    assert any(reproduced(lab))


def test_every_control_at_its_extremes(lab):
    """Each control alone, from the start. One that an option brings into sight is driven there."""
    start, first = lab.values, lab.readout
    if "replications" in lab.controls:
        # The other controls need no long study; this one still goes to its own extremes.
        lab._board.assign({"replications": lab.controls["replications"].extremes()[0]})
    waiting = dict.fromkeys(in_sight(lab), lab.values)
    driven = set()
    while waiting:
        name, state = waiting.popitem()
        driven.add(name)
        control = lab.controls[name]
        lab._board.assign(state)
        for value in control.extremes():
            if value != control.value:
                control.set(value)
                check(lab)
                compile(lab.code, name, "exec")
                waiting = {n: lab.values for n in in_sight(lab) if n not in driven} | waiting
    lab.reset()
    assert (lab.values, lab.readout) == (start, first)
    if "seed" in start:
        before = lab.picture
        lab.set(seed=start["seed"] + 1)
        assert lab.picture != before


@pytest.mark.parametrize("end", [0, -1], ids=["lowest", "highest"])
def test_every_slider_at_one_end(lab, end):
    for name, control in lab.controls.items():
        if isinstance(control, Slider):
            lab._board.assign({name: control.extremes()[end]})
    lab.set()
    check(lab)


def test_a_prepared_frame_is_the_one_that_a_move_draws(lab):
    sliders = [c for c in lab.controls.values() if isinstance(c, Slider) and len(c.stops) > 1]
    slider = sliders[0]
    step = {slider.name: slider.stops[abs(slider.widget.index - 1)]}
    lab._prepare(step)
    kept = lab._memory.find(lab.values | step)
    assert kept.frame.figure
    if kept.finished:
        lab.set(**step)
        assert (kept.frame.figure, kept.view.script()) == (lab._page.figure, lab.code)
        assert lab.readout.endswith(kept.frame.html())
