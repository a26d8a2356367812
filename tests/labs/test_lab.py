"""The framework, on labs made for the purpose."""

import asyncio
import gc
import re
import threading
import warnings

import matplotlib
import pytest

import mixlearn as ml
from mixlearn.labs import lab as lab_module
from mixlearn.labs.controls import Choice, Slider, Toggle
from tests.labs.helpers import frame, limits, open_widgets, words


def line(v, view):
    (ax,) = view.panels()
    ax.plot([0, v.m], [0, v.s])
    view.say(f"{v.s} of {v.m}")


def make(update=line, simulated=False, **start):
    controls = {
        "Sizes": [Slider("m", "Units", 8, 1, 20, 1), Slider("s", "Rank", 4, 1, lambda v: v.m, 1)],
        "More": [
            Choice("mode", "Mode", ["plain", "fancy"]),
            Toggle("frill", "Frill", when=lambda v: v.mode == "fancy"),
            Slider("rate", "Rate", 1.2898, 0.01, 100, log=True),
        ],
    }
    return ml.labs.Lab(update, controls, start, simulated=simulated, height=1)


def refuse(reason="It does not exist."):
    raise ml.MixlearnError(reason)


def test_a_range_follows_another_control_and_reset_restores_both():
    lab = make(s=12, m=15)
    first = lab.picture
    lab.controls["m"].widget.value = 3
    assert words(lab).split() == ["3", "of", "3"]
    assert lab.controls["s"].stops == [1, 2, 3]
    lab.reset()
    assert (lab.values["s"], lab.picture) == (12, first)


def curve(v, view):
    (ax,) = view.panels()
    ax.plot([0, v.m / 2, v.m], [0, v.s, 0], label="curve")
    ax.set_xlabel(v.mode)


def faint(lab):
    return re.findall(r'stroke-opacity:0.33" d="([^"]*)"', frame(lab).partition('role="img"')[2])


def test_a_faint_copy_of_the_start_stays_on_axes_that_hold():
    lab = make(curve)
    axes, (start,) = limits(lab), re.findall(r'purple\);[^"]*" d="([^"]*)"', frame(lab))[-1:]
    assert faint(lab) == []
    lab.set(m=5, s=2)
    assert (limits(lab), faint(lab)) == (axes, [start])
    lab.set(mode="fancy")
    assert faint(lab) == [], "The axis now measures something else."


def test_the_legend_names_the_faint_copy_only_while_it_is_in_sight():
    def shifted(v, view):
        (ax,) = view.panels()
        ax.plot([v.m, v.m + 1, v.m + 2], [0, 1, 0])
        ax.set_xlim(v.m - 1, v.m + 3)

    lab, named = make(shifted), []
    for m in (9, 20):
        lab.set(m=m)
        named.append("visibility:hidden" not in frame(lab))
    assert named == [True, False]


def test_the_same_settings_give_the_same_picture_by_any_route():
    one, other = make(curve), make(curve)
    start = one.picture
    for m in (20, 1, 12):
        one.set(m=m, s=1)
    other.set(m=12, s=1)
    assert one.picture == other.picture != start
    one.set(m=8, s=4)
    assert one.picture == start


def test_axes_make_room_for_the_values_asked():
    lab = make(curve).make_room(m=[4, 20], s=8)
    axes = limits(lab)
    lab.set(m=20, s=8)
    assert limits(lab) == axes != limits(make(curve))
    with pytest.raises(ml.MixlearnError, match="from 1 to 20"):
        lab.make_room(m=21)
    assert lab.values["m"] == 20


def test_room_is_made_for_values_that_are_reached_only_together():
    def update(v, view):
        view.panels()[0].plot([0, 1], [0, v.m * v.s])

    lab = make(update, m=8, s=6).make_room(m=[4, 12], s=11)
    axes = limits(lab)
    lab.set(m=12, s=11)
    assert limits(lab) == axes
    with pytest.raises(ml.MixlearnError, match="s must be a whole number from 1 to 12, not 15"):
        lab.make_room(m=14, s=15)
    assert (lab.values["m"], lab.values["s"]) == (12, 11)


def test_room_is_made_for_a_value_that_pushes_another_control():
    def update(v, view):
        view.panels()[0].plot([0, 1], [0, 1 / (v.m - v.s + 1)])

    lab = make(update, m=8, s=6).make_room(m=5)
    axes = limits(lab)
    lab.set(m=5)
    assert (lab.values["s"], limits(lab)) == (5, axes)


@pytest.mark.parametrize(
    ("name", "text", "value"), [("rate", " 0.37 ", 0.37), ("rate", "2e1", 20), ("m", "3", 3)]
)
def test_a_typed_value_is_one_move(name, text, value):
    calls = []
    lab = make(lambda v, view: calls.append(getattr(v, name)))
    lab.controls[name]._entry.value = text
    assert calls[1:] == [value]


@pytest.mark.parametrize(
    ("text", "reason"), [("1,5", "plain number"), ("<b>", "&lt;b&gt;"), ("200", "from 0.01 to 100")]
)
def test_a_bad_typed_value_is_explained_and_changes_nothing(text, reason):
    lab = make()
    lab.controls["rate"]._entry.value = text
    assert reason in lab._page._complaint.value
    assert lab.values["rate"] == 1.2898
    lab.set(m=9)
    assert lab._page._complaint.value == ""


def test_one_move_is_one_update():
    calls = []
    lab = make(lambda v, view: calls.append((v.s, v.m)))
    lab.controls["m"].widget.value = 2
    lab.set(m=10, s=9)
    assert calls == [(4, 8), (2, 2), (9, 10)]


def test_a_slider_keeps_exact_values_among_round_ones():
    lab = make(rate=0.123456789)
    assert lab.values["rate"] == 0.123456789
    assert {0.01, 0.15, 1.2898, 35.0, 100.0} < set(lab.controls["rate"].stops)


def test_a_control_appears_when_it_matters():
    lab = make()
    layout = lab.controls["frill"].widget.layout
    assert layout.display == "none"
    lab.set(mode="fancy")
    assert layout.display is None


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"m": 2, "s": 3}, "s must be a whole number from 1 to 2"),
        ({"m": 2.5}, "whole number"),
        ({"rate": float("nan")}, "finite"),
        ({"m": 1, "mode": "odd"}, "'plain', 'fancy'"),
        ({"frill": "yes"}, "True or False"),
        ({"size": 3}, "no control named 'size'. It has m, s"),
    ],
)
def test_bad_values_are_refused_and_change_nothing(values, message):
    lab = make()
    before = lab.values
    with pytest.raises(ml.MixlearnError, match=message):
        lab.set(**values)
    assert lab.values == before


def test_a_refusal_replaces_the_picture_until_there_is_an_answer_again():
    lab = make(lambda v, view: line(v, view) or (refuse("<b>$5$") if v.m == 1 else None))
    lab.set(m=1)
    assert (lab.refusal, lab.picture) == ("<b>$5$", b"")
    assert "&lt;b&gt;<span>$</span>5" in lab.readout
    assert "1 of 1" not in lab.readout
    lab.set(m=2)
    assert lab.refusal is None
    assert lab.picture


def test_a_partial_refusal_and_a_warning_become_notes():
    def update(v, view):
        line(v, view)
        view.table(["a", "b"], [(view.attempt(refuse), view.attempt(float, "0.123456"))])
        warnings.warn("Few effective draws.", ml.MixlearnWarning, stacklevel=1)

    lab = make(update)
    assert lab.picture
    assert " ".join(words(lab).split()).endswith("— 0.1235 It does not exist. Few effective draws.")


def test_a_bug_is_raised_and_leaves_no_stale_picture():
    lab = make(lambda v, view: line(v, view) or (1 / 0 if v.m == 1 else None))
    with pytest.raises(ZeroDivisionError):
        lab.controls["m"].widget.value = 1
    assert lab.picture == b""


def test_other_warnings_are_not_swallowed():
    with pytest.warns(RuntimeWarning, match="overflow"):
        make(lambda v, view: warnings.warn("overflow", RuntimeWarning, stacklevel=1))


def test_a_simulated_lab_has_a_seed():
    lab = make(lambda v, view: view.say(f"seed {v.seed}"), simulated=True, seed=7)
    lab.set(seed=8)
    assert "seed 8" in lab.readout
    lab.reset()
    assert "seed 7" in lab.readout


def chunked(log):
    def update(v, view):
        for chunk in range(1, 5):
            log.append((v.m, chunk))
            line(v, view)
            view.say(f"chunk {chunk}")
            if (v.m, chunk) == (13, 3):
                refuse()
            yield chunk / 4

    return update


def test_long_work_runs_to_its_end_outside_an_event_loop():
    lab = make(chunked([]))
    lab.set(m=9)
    assert words(lab).split() == ["4", "of", "9", "chunk", "4"]


def test_words_and_warnings_after_the_last_chunk_keep_the_picture():
    def update(v, view):
        warnings.warn("Early.", ml.MixlearnWarning, stacklevel=1)
        yield 0.1
        line(v, view)
        yield 0.9
        view.say("Done.")
        yield 1.0
        warnings.warn("Late.", ml.MixlearnWarning, stacklevel=1)

    lab = make(update)
    assert lab.picture == make().picture
    assert words(lab).split() == ["Done.", "Early.", "Late."]


def test_long_work_is_replaced_cancelled_or_refused_between_chunks():
    log = []

    async def student():
        lab = make(chunked(log))
        assert "chunk 4" in lab.readout, "The still is the finished picture."
        log.clear()
        lab.set(m=9)
        assert "chunk 1" in lab.readout
        lab.set(m=10)
        await lab._task
        assert log == [(9, 1), (10, 1), (10, 2), (10, 3), (10, 4)]
        assert "mixlearn-working" not in lab._page._busy._dom_classes
        lab.set(m=11)
        assert "mixlearn-working" in lab._page._busy._dom_classes
        lab.cancel()
        await lab._task
        assert log[-1] == (11, 1)
        assert "Stopped with 25%" in lab.readout
        assert lab.picture
        lab.set(m=13)
        await lab._task
        assert (lab.refusal, lab.picture) == ("It does not exist.", b"")

    asyncio.run(student())


def test_cancelling_before_the_first_frame_leaves_no_stale_picture():
    def update(v, view):
        yield 0.5
        line(v, view)

    async def student():
        lab = make(update)
        lab.set(m=9)
        lab.cancel()
        await lab._task
        assert lab.picture == b""

    asyncio.run(student())


def test_moves_from_several_threads_take_turns():
    inside, crowds = [], []

    def update(v, view):
        inside.append(v.m)
        line(v, view)
        crowds.append(len(inside))
        inside.pop()

    labs = [make(update) for _ in range(3)]
    threads = [
        threading.Thread(target=lambda lab=lab: [lab.set(m=m) for m in range(5, 12)])
        for lab in labs
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert crowds == [1] * 24


def test_moves_leave_nothing_behind():
    def update(v, view):
        (ax,) = view.panels()
        ax.plot([0, v.m], label="line")

    def objects_after(moves):
        for move in range(moves):
            lab.set(m=(4, 5, 20, 19)[move % 4])
        gc.collect()
        return len(gc.get_objects())

    lab = make(update)
    settled = objects_after(20)
    assert objects_after(100) - settled < 100


def test_the_still_is_a_second_output_that_the_live_lab_hides(monkeypatch):
    shown = []
    monkeypatch.setattr(lab_module, "display", lambda bundle, raw: shown.append(bundle))
    lab = make()
    lab._ipython_display_()
    widget, still = shown
    assert widget["application/vnd.jupyter.widget-view+json"]["model_id"] == lab.model_id
    assert "4 of 8" in still["text/html"]
    assert still["image/png"] in still["text/html"]
    assert still["text/html"].split('"')[1].split()[1] + " {display: none}" in lab.children[0].value


def test_a_closed_lab_still_computes_and_comes_back_when_displayed(monkeypatch):
    monkeypatch.setattr(lab_module, "display", lambda bundle, raw: None)
    before = open_widgets()
    lab = make()
    count = len(open_widgets() - before)
    lab.close()
    lab.set(m=9, rate=0.123)
    assert "4 of 9" in lab.readout
    lab._ipython_display_()
    assert len(open_widgets() - before) == count


def test_a_lab_that_cannot_start_leaves_no_widget():
    before = open_widgets()
    with pytest.raises(ml.MixlearnError):
        make(m=99)
    assert open_widgets() <= before


def test_a_move_leaves_other_threads_their_style_and_their_warnings():
    def cell():
        seen.update(matplotlib.rcParams)
        warnings.warn("The cell's own.", ml.MixlearnWarning, stacklevel=1)
        warnings.filterwarnings("ignore", "set by the cell")

    def update(v, view):
        line(v, view)
        thread = threading.Thread(target=cell)
        thread.start()
        thread.join()

    seen = {}
    with pytest.warns(ml.MixlearnWarning, match="cell's own"):  # noqa: PT031
        lab = make(update)
        assert warnings.filters[0][1].pattern == "set by the cell"
    assert "cell" not in words(lab)
    assert seen == dict(matplotlib.rcParams)


def test_an_unknown_lab_lists_the_known():
    with pytest.raises(AttributeError, match="posterior"):
        ml.labs.posteriour  # noqa: B018
