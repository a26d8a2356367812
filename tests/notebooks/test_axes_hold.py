"""While a lesson's task sweeps a control, the axes along which the change is read hold still."""

import re
from itertools import product

import pytest

from tests.labs.helpers import limits, panels, words
from tests.notebooks import cells

# Lesson, lab, control, its range, and the axes. A density's unlabelled height may have to grow.
TASKS = [
    (0, 2, "time", 1, 3, "xy"),
    (0, 2, "time", 0.1, 3, "x"),
    (0, 3, "s", 1, 8, "xy"),
    (1, 3, "p", 0.3, 0.6, "xy"),
    (1, 3, "rate1", 0.2, 4, "xy"),
    (1, 5, "p", 0.02, 0.98, "xy"),
    (1, 5, "rate1", 0.5, 4, "xy"),
    (2, 1, "time", 0.5, 4.5, "xy"),
    (3, 3, "time", 0.1, 3, "xy"),
    (4, 3, "time", 2, 10, "xy"),
    (4, 5, "copies", 1, 25, "xy"),
    (5, 3, "time", 2, 4, "x"),
    (6, 2, "q", -10, 10, "x"),
    (7, 4, "n", 60, 300, "xy"),
    (8, 3, "s", 1, 3, "xy"),
    (8, 5, "s", 10, 40, "x"),
    (9, 2, "survivors", 0, 40, "xy"),
    (9, 4, "m", 20, 40, "xy"),
    (10, 2, "survivors", 0, 100, "xy"),
    (11, 1, "k", 0, 10, "xy"),
    (11, 4, "mission", 0.1, 3, "xy"),
    (14, 4, "m", 10, 400, "xy"),
    (16, 3, "rate1", 0.1, 0.4, "x"),
    (16, 3, "rate2", 0.3, 1, "xy"),
]


@pytest.mark.parametrize("lesson", sorted({task[0] for task in TASKS}))
def test_the_axes_hold(lesson):
    names = cells.run(lesson)
    for _, number, control, low, high, which in (task for task in TASKS if task[0] == lesson):
        lab = names.lab(number)
        start = limits(lab, which)
        stops = [stop for stop in lab.controls[control].stops if low <= stop <= high]
        for stop in [*stops[:: 1 + len(stops) // 4], stops[-1]]:
            lab.set(**{control: stop})
            assert limits(lab, which) == start, (number, control, stop)


def test_the_posterior_stands_still_while_its_terms_are_picked_out():
    lab = cells.run(5).lab("learning")
    lab.set(one_term=True)
    start = limits(lab)
    for k in (4, 8):
        lab.set(k=k)
        assert limits(lab) == start


def test_the_posterior_is_seen_to_grow_taller_as_the_test_goes_on():
    lab = cells.run(5).lab("learning")
    heights = limits(lab, "y")[:3]
    for time in (3, 4):
        lab.set(time=time)
        assert limits(lab, "y")[:3] == heights


def test_the_axes_hold_while_a_tail_grows_heavy():
    lab = cells.run(1).lab("mixture")
    start = limits(lab)
    for rate in (2, 1.5, 1):
        lab.set(family2="lomax", rate2=rate)
        assert limits(lab) == start, rate


def test_priors_are_compared_on_the_same_axes():
    lab = cells.run(5).lab("posterior")
    start = limits(lab)
    for time, prior in product((3, 1), ("vague", "flat", "weak")):
        lab.set(time=time, prior_kind=prior)
        assert limits(lab) == start, lab


def test_in_the_tour_rate2_is_seen_to_widen():
    def width_on_the_page():
        (bracket,) = [mark for mark in panels(lab)[1].marks if mark.x.size == 4]
        return (bracket.x[-1] - bracket.x[0]) / limits(lab, "x")[1][1]

    lab = cells.run(0).lab("posterior")
    before = width_on_the_page()
    lab.set(time=1)
    assert width_on_the_page() > 1.5 * before


@pytest.mark.parametrize("lesson", range(18))
def test_a_small_lab_answers_at_each_corner_on_the_same_axes(lesson):
    names = cells.run(lesson)
    # The trace of `pile_up` scrolls, to show the sampler's latest steps.
    small = [n for n, call in enumerate(names.labs) if "interact" in call and "pile_up" not in call]
    for lab in map(names.lab, small):
        start = limits(lab)
        sliders = {name: c.stops for name, c in lab.controls.items() if hasattr(c, "stops")}
        for corner in product(*((stops[0], stops[-1]) for stops in sliders.values())):
            lab.set(**dict(zip(sliders, corner, strict=True)))
            assert (lab.refusal, limits(lab)) == (None, start), lab
            assert not re.search(r"\b(nan|inf)\b", words(lab))
