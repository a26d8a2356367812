"""A lab from a function of one's own."""

import ipywidgets
import matplotlib.style
import numpy as np
import pytest

import mixlearn as ml
from tests.labs.helpers import drawn, frame, limits, panels, words

T = np.linspace(0, 3, 31)


def wave(ax, height=1.0):
    """A <wave>, at $5."""
    ax.plot(T, height * np.sin(T), "k--", label="<b>$x$")
    ax.set_xlabel("<script>")
    ax.legend()
    return f"<i>{height}"


def test_the_default_starts_the_slider_and_the_axes_hold_to_its_ends():
    lab = ml.labs.interact(wave, height=(0.5, 2.0, "Height"))
    axes = limits(lab)
    assert (lab.values, lab.controls["height"].label) == ({"height": 1.0}, "Height")
    lab.set(height=2)
    assert drawn(lab, 0, "<b>$x$")[1] == pytest.approx(2 * np.sin(T))
    assert limits(lab) == axes


def test_the_users_text_stays_text():
    lab = ml.labs.interact(wave, height=(0.5, 2.0))
    assert [tag for tag in ("<b>", "<i>", "<script>", "<wave>") if tag in frame(lab)] == []
    assert words(lab).split()[:2] == ["A", "<wave>,"]
    assert "<i>1.0" in words(lab)


@pytest.mark.parametrize(
    ("given", "start", "other"),
    [
        ((0, 10), 5, 7),
        ((0, 1.0), 0.5, 0.123),
        ((1, 9, 2), 5, 9),
        ((0.01, 100), 1.0, 35.0),
        ((0, 10**6), 500_000, 17),
        (2.0, 2.0, 8.0),
        (-2.0, -2.0, 1.0),
        (3, 3, 12),
        (True, True, False),
        (["a", "b"], "a", "b"),
        ([(1, 2), (3, 4)], (1, 2), (3, 4)),
        ({"steep": ml.Weibull(5), "flat": ml.Weibull(1)}, ml.Weibull(5), ml.Weibull(1)),
        (lambda: ipywidgets.FloatLogSlider(10), 10.0, 100.0),
    ],
)
def test_each_form_of_control(given, start, other):
    seen = []
    lab = ml.labs.interact(lambda ax, x: seen.append(x), x=given() if callable(given) else given)
    assert (seen[-1], type(seen[-1])) == (start, type(start))
    lab.set(x=other)
    assert seen[-1] == other


def test_two_panels_and_a_seed():
    def sample(ax1, ax2, n, seed):
        lives = np.random.default_rng(seed).exponential(size=n)
        ax1.hist(lives, bins=5)
        ax2.scatter(range(n), lives)
        return lives.mean()

    lab = ml.labs.interact(sample, n=(10, 30))
    lab.set(seed=5)
    assert len(panels(lab)) == 2
    assert words(lab).strip() == f"{np.random.default_rng(5).exponential(size=20).mean():.4g}"
    assert "<svg" in frame(lab)


@pytest.mark.parametrize(
    "draw",
    [
        lambda ax, x: ax.errorbar([1, 2], [x, 2], 0.5, label=r"$\no$"),
        lambda ax, x: ax.figure.colorbar(ax.imshow(x * np.eye(2))),
        lambda ax, x: ax.bar(["a", "b"], [x, 1]),
        lambda ax, x: ax.plot([0, x])[0].set_color("red"),
        lambda ax, x: (ax.plot([1, 100 * x], dashes=(1, 4)), ax.set_yscale("log")),
    ],
)
def test_whatever_else_matplotlib_can_draw_is_drawn_by_it(draw):
    with matplotlib.style.context("dark_background"):
        lab = ml.labs.interact(draw, x=(1.0, 3.0))
        first = lab.picture
        lab.set(x=3)
    assert 'src="data:image/png' in frame(lab)
    assert lab.picture != first


def test_a_function_that_fails_only_at_the_end_of_its_slider_still_opens():
    lab = ml.labs.interact(lambda ax, n: ax.plot([0, 1 / n]), n=(0, 10))
    with pytest.raises(ZeroDivisionError):
        lab.set(n=0)
    assert "ZeroDivisionError" in words(lab)


@pytest.mark.parametrize(
    ("draw", "controls", "reason"),
    [
        (3, {}, "Give a function"),
        (lambda x: None, {"x": (0, 1)}, "first argument must be the axes"),
        (lambda ax, x, y: None, {"x": (0, 1)}, "'y' needs a control"),
        (lambda ax, y, x: None, {"x": (0, 1)}, "'y' needs a control"),
        (wave, {"heigth": (0, 1)}, "no argument named 'heigth'"),
        (wave, {"height": (2, 1)}, "must run upwards"),
        (wave, {"height": (0, np.inf)}, "finite"),
        (wave, {"height": None}, "makes no control"),
    ],
)
def test_what_makes_no_lab_is_explained(draw, controls, reason):
    with pytest.raises(ml.MixlearnError, match=reason):
        ml.labs.interact(draw, **controls)


def test_a_tick_box_and_a_dropdown_take_labels():
    def draw(ax, shown=False, power=2):
        return f"{shown} {power}"

    lab = ml.labs.interact(draw, shown=(False, "Show it"), power=([1, 2], "Power of x"))
    assert [control.label for control in lab.controls.values()] == ["Show it", "Power of x"]
    lab.set(shown=True)
    assert "True 2" in lab.readout


def test_a_choice_of_none_shows_its_label():
    def draw(ax, limit=1):
        return repr(limit)

    lab = ml.labs.interact(draw, limit={"One": 1, "No limit": None})
    lab.controls["limit"].widget.index = 1
    assert (lab.controls["limit"].widget.label, lab.values["limit"]) == ("No limit", None)
    assert "None" in lab.readout
