"""Frames that are kept or prepared, inside an event loop as in a kernel."""

import asyncio
import warnings

import pytest

import mixlearn as ml
from mixlearn.labs import lab as lab_module
from mixlearn.labs import memory
from mixlearn.labs.controls import Slider
from tests.labs.helpers import frame, words


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """However busy the machine, a frame counts as quick."""
    monkeypatch.setattr(lab_module, "_QUICK", 1e3)
    monkeypatch.setattr(lab_module, "_REST", 0)


def make(calls, chunks=0, repeatable=True):
    def update(v, view):
        calls.append(v.m)
        if v.m == 13:
            raise ml.MixlearnError("It does not exist.")
        warnings.warn(f"Mind {v.m}.", ml.MixlearnWarning, stacklevel=1)
        view.code("print(m)", m=v.m)
        for chunk in range(chunks + 1):
            (ax,) = view.panels()
            ax.plot([0, 1, 2], [0, v.m, chunk])
            view.say(f"Chunk {chunk}.")
            if chunk < chunks:
                yield chunk / chunks

    return ml.labs.Lab(update, [Slider("m", "Units", 8, 1, 99, 1)], repeatable=repeatable)


async def move(lab, m):
    lab.controls["m"].widget.value = m
    if lab._task:
        await lab._task


def played(moves, **options):
    """What the update was called with, and the page after each move."""

    async def student():
        calls, pages = [], []
        lab = make(calls, **options)
        for m in moves:
            await move(lab, m)
            pages.append((frame(lab), lab.code, lab.picture))
        return calls, pages

    return asyncio.run(student())


def test_the_next_step_is_ready_and_the_way_back_is_kept():
    moves = [9, 10, 11, 10, 9, 8]
    calls, pages = played(moves)
    assert calls == [8, 9, 10, 11, 12, 8, 7]
    assert (pages, "Mind 10." in pages[1][0]) == (played(moves, repeatable=False)[1], True)


def test_any_other_lab_is_called_for_each_move_and_no_more():
    assert played([9, 10, 9], repeatable=False)[0] == [8, 9, 10, 9]


def test_any_other_lab_may_have_values_that_cannot_be_hashed():
    async def student():
        lab = ml.labs.interact(lambda ax, row: str(row), row={"one": [1], "two": [2]})
        lab.set(row=[2])
        return words(lab)

    assert "[2]" in asyncio.run(student())


def test_a_refusal_ahead_shows_only_on_arrival():
    _, (before, at) = played([12, 13])
    assert "No answer" not in before[0]
    assert "It does not exist." in at[0]


def test_long_work_starts_from_its_prepared_picture_and_is_then_finished():
    async def student():
        calls = []
        lab = make(calls, chunks=2)
        await move(lab, 9)
        calls.clear()
        lab.set(m=10)
        assert (calls, words(lab).split()) == ([], ["Chunk", "0.", "Mind", "10."])
        await lab._task
        assert "Chunk 2." in words(lab)

    asyncio.run(student())


def test_new_axes_make_the_kept_frames_void():
    async def student():
        lab = make([])
        await move(lab, 9)
        await move(lab, 8)
        lab.make_room(m=30)
        await move(lab, 9)
        return frame(lab)

    fresh = make([]).make_room(m=30)
    fresh.set(m=9)
    assert asyncio.run(student()) == frame(fresh)


def test_only_the_latest_frames_are_kept(monkeypatch):
    monkeypatch.setattr(memory, "MOST", 2)
    assert played([9, 10, 11, 9])[0].count(9) == 2
