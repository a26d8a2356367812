"""The lab: it runs its update whenever a control moves, and shows the result."""

import asyncio
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from inspect import GEN_RUNNING, getgeneratorstate
from itertools import chain
from time import monotonic
from typing import Any, TypeAlias

import ipywidgets as widgets
import numpy as np
from IPython.display import display

from mixlearn.cautions import collected_warnings
from mixlearn.diagnostics.advice import worded
from mixlearn.errors import MixlearnError
from mixlearn.labs import lifetime
from mixlearn.labs.board import Board
from mixlearn.labs.controls import Controls, Settings, flatten
from mixlearn.labs.memory import Kept, Memory, next_step
from mixlearn.labs.page import Page
from mixlearn.labs.rest import running_loop
from mixlearn.labs.view import Frame, View, paragraph
from mixlearn.plots.live.marks import NeedsMatplotlib
from mixlearn.plots.live.pictures import MatplotlibPicture, VectorPicture
from mixlearn.plots.live.sketch import Start
from mixlearn.plots.style import Style

Update: TypeAlias = Callable[[Settings, View], Iterator[float] | None]
Sweep: TypeAlias = Callable[[Settings], Iterable[Mapping[str, Any]]]

HEIGHT = 3.4
_LOCK = threading.RLock()
"""A kernel may run widget callbacks on several threads."""
_REST, _PAUSE = 0.15, 0.01
"""Seconds for which long work waits: first for the next move of a drag, then to hear a click."""
_QUICK = 0.3
"""Seconds. A slower frame is not prepared unasked, since a move would have to wait for it."""


@contextmanager
def _quietly() -> Iterator[None]:
    """What goes wrong at settings that are only tried is shown if a control really goes there."""
    with suppress(Exception), np.errstate(all="ignore"):
        yield


class Lab(widgets.VBox):
    """A live figure with its controls. `ml.labs.interact` makes one from a function.

    Parameters
    ----------
    update
        `update(settings, view)` draws and writes on the view whenever a control moves. For long
        work it is a generator that yields the share done, from 0 to 1, after each chunk.
    controls
        A list of controls, or a mapping from tab titles to such lists.
    start
        Starting values, by the controls' names.
    simulated
        Add a "New sample" button, which changes `settings.seed`.
    height
        Of the figure, in inches.
    traced
        The styles of the curves that leave a faint copy of their start; by default, all curves.
    sweep
        `sweep(settings)` gives changes to the starting values, for which the axes make room.
    subject
        The controls that choose what the figure is of. Each choice has a start of its own.
    repeatable
        Whether the same settings always give the same frame. The lab then keeps its latest frames,
        and while a slider rests it prepares that of the next stop. The values must be hashable.

    Examples
    --------
    >>> import mixlearn as ml
    >>> lab = ml.labs.prediction(s=2, m=5)
    >>> lab.set(m=1)
    >>> lab.values["s"], lab.refusal
    (1, None)
    """

    def __init__(
        self,
        update: Update,
        controls: Controls | Mapping[str, Any],
        start: Mapping[str, Any] | None = None,
        *,
        simulated: bool = False,
        height: float = HEIGHT,
        traced: Sequence[Style] | None = None,
        sweep: Sweep | None = None,
        subject: Sequence[str] = (),
        repeatable: bool = False,
    ) -> None:
        super().__init__()
        self._update, self._height = update, height
        self._traced, self._sweep, self._subject = traced, sweep, subject
        self._starts: dict[tuple[Any, ...], Start] = {}
        self._room: list[dict[str, Any]] = []
        self._vector, self._repeatable, self._memory = True, repeatable, Memory()
        self._work: Generator[float, None, None] | None = None
        self._task: asyncio.Task[None] | None = None
        self.refusal: str | None = None

        tabs = controls if isinstance(controls, Mapping) else {"": controls}
        self._tabs = tabs
        self._board = Board([item for tab in tabs.values() for item in tab], simulated)
        self.controls = self._board.controls
        actions = {"New sample": self._resample} if simulated else {}
        self._page = Page(self, tabs, actions | {"Reset": self.reset}, self.cancel)
        try:
            self._board.assign(start or {})
            self._start = self._shown = self.values
            for control in self.controls.values():
                control.watch(self._moved, self._page.complain)
            # The first picture is also the still, so long work runs to its end here.
            self._refresh(wait=True)
        except BaseException:
            self.close()
            raise
        lifetime.keep_for_this_cell(self)

    @property
    def values(self) -> dict[str, Any]:
        """The value of each control, by name."""
        return self._board.values

    @property
    def picture(self) -> bytes:
        """The figure as a PNG; empty while there is none."""
        with _LOCK:
            return self._page.png()

    @property
    def readout(self) -> str:
        """The caption and the readout, as HTML."""
        return self._page.words

    @property
    def code(self) -> str:
        """A script that reproduces the readout's numbers."""
        return self._view.script()

    def set(self, **values: Any) -> None:
        """Move controls, by name, and redraw once."""
        with _LOCK:
            self._board.assign(values)
            self._refresh()
            self._page.note_positions()  # The cell that called may go on for long.

    def reset(self) -> None:
        """Return to the starting values."""
        with _LOCK:
            self._starts = dict(list(self._starts.items())[:1])
            self._memory.clear()
            self.set(**self._start)

    def make_room(self, **values: Any) -> "Lab":
        """Widen the axes to hold still as controls go, alone or together, to these values.

        Give a list for several values. The present settings become the start. Returns the lab.
        """
        with _LOCK:
            self._room += self._board.moves(values)
            self._start, self._starts = self.values, {}
            self._memory.clear()
            self._refresh(wait=True)
        return self

    def cancel(self) -> None:
        """Stop long work, keeping the picture so far."""
        with _LOCK:
            if self._work is None:
                return
            self._stop()
            if not self._fresh:
                self._show(Frame())
            note = f"Stopped with {self._page.done:.0%} of the work done. The code does it all."
            self._page.append(paragraph(note, "note"))

    def close(self) -> None:
        """Take the lab off the page, and free its widgets. Displaying it brings them back."""
        self._work = self._task = None
        self._memory.clear()
        lifetime.forget(self)
        for widget in lifetime.parts(self):
            widget.close()
        super().close()
        self.__dict__.pop("_ipython_display_", None)  # ipywidgets 7 blanks it.

    def _resample(self) -> None:
        self.set(seed=self.values["seed"] + 1)

    def _moved(self) -> None:
        with _LOCK:
            if not self._board.adjusting:
                self._refresh()

    def _refresh(self, wait: bool = False) -> None:
        with _LOCK:
            if self._work is not None and getgeneratorstate(self._work) != GEN_RUNNING:
                self._work.close()  # Its task may sleep a while yet, and would hold its arrays.
            self._board.assign({})
            before, self._shown, began = self._shown, self.values, monotonic()
            self._work, self._fresh = self._chunks(), False
            loop = None if wait else running_loop()
            if not (loop and self._recall()):
                self._advance(to_end=loop is None)
            quick = self._repeatable and self._vector and monotonic() - began < _QUICK
            step = next_step(self.controls, before) if quick else {}
            self._task = None
            if loop and (self._work or step):
                self._task = loop.create_task(self._continue(step))
            self._page.offer_code(self._view)

    def _recall(self) -> bool:
        """Show the frame that was kept for these settings, if there is one."""
        kept = self._memory.find(self._shown) if self._repeatable else None
        if kept is None:
            return False
        self._view = kept.view
        self._show(kept.frame)
        if kept.finished:
            self._stop()
        else:
            self._page.show_progress(0, stale=False)
        return True

    def _chunks(self) -> Generator[float, None, None]:
        self._view = View(partial(MatplotlibPicture, height=self._height))
        if self._vector:
            try:
                self._view = self._vector_view(self._comparison())
                yield from self._update(self._board.settings(), self._view) or ()
                return
            except NeedsMatplotlib:
                self._vector = False
                self._view = View(partial(MatplotlibPicture, height=self._height))
        yield from self._update(self._board.settings(), self._view) or ()

    def _vector_view(self, start: Start) -> View:
        return View(partial(VectorPicture, height=self._height, start=start))

    def _comparison(self) -> Start:
        """The start of the present subject: the last picture of the first move that drew one."""
        subject = tuple(self.controls[name].value for name in self._subject)
        if start := self._starts.get(subject):
            start.fixed = start.drawn
            return start
        start = Start(self._traced)
        unasked = self._sweep(self._board.settings()) if self._sweep else ()
        for changes in chain(self._room, unasked):
            with _quietly():
                picture = self._trial(changes, Start()).frame.picture
                if isinstance(picture, VectorPicture):
                    start.expect(picture, asked=changes in self._room)
        return self._starts.setdefault(subject, start)

    def _trial(self, changes: Mapping[str, Any], start: Start) -> Kept:
        """The first picture for other settings, with the controls left where they are."""
        view = self._vector_view(start)
        with collected_warnings() as cautions:
            work = self._update(self._board.settings(changes), view) or ()
            finished = not any(view.picture for _ in work)
        for caution in cautions:
            view.warn(caution)
        return Kept(view, view.take() or Frame(), finished)

    async def _continue(self, step: Mapping[str, float]) -> None:
        """Finish the work and then prepare for a `step`, unless a later move comes first."""
        await asyncio.sleep(_REST if self._fresh else _PAUSE)
        while True:
            with _LOCK:
                if self._task is not asyncio.current_task():
                    return
                if self._work is None:
                    return self._prepare(step)
                self._advance()
            await asyncio.sleep(_PAUSE)

    def _prepare(self, step: Mapping[str, float]) -> None:
        values = self._shown | dict(step)
        if not step or step.keys() & self._subject or self._memory.find(values):
            return
        with _quietly(), suppress(NeedsMatplotlib):
            kept = self._trial(step, self._comparison())
            if kept.frame.figure:
                self._memory.keep(values, kept)

    def _advance(self, to_end: bool = False) -> None:
        """Do the next chunk of work, or all of it, and show what comes out."""
        try:
            frame, done = None, self._step()
            while to_end and done is not None:
                frame, done = self._view.take() or frame, self._step()
            if frame := self._view.take() or frame:
                self._show(frame)
        except MixlearnError as refusal:
            why = worded(str(refusal), self._view.place)
            self._fail(f"No answer for these settings. {why}")
            self.refusal = why
            return
        except BaseException as error:
            self._fail(f"The lab stopped on an error: {error!r}")
            raise
        if done is None:
            self._stop()
            if self._repeatable and self._vector and not to_end:
                self._memory.keep(self._shown, Kept(self._view, self._page.frame, finished=True))
        else:
            self._page.show_progress(done, stale=not self._fresh)

    def _step(self) -> float | None:
        """One chunk. Returns the share done, or None at the end. Our warnings become notes."""
        with collected_warnings() as cautions:
            done = next(self._work or iter(()), None)
        for caution in cautions:
            self._view.warn(caution)
        return done

    def _show(self, frame: Frame) -> None:
        self._page.show(frame)
        self._fresh, self.refusal = True, None

    def _fail(self, message: str) -> None:
        self._stop()
        self._show(Frame(blocks=[paragraph(message, "refusal")]))

    def _stop(self) -> None:
        self._work = None
        self._page.hide_progress()

    def _ipython_display_(self) -> None:
        """The widget, and then its still.

        A still inside the widget's own bundle would not show in a trusted notebook that is
        reopened without its kernel.
        """
        with _LOCK:
            lifetime.reopen(self)
            lifetime.keep_for_this_cell(self)
            outputs = self._page.outputs()
        for bundle in outputs:
            display(bundle, raw=True)

    def __repr__(self) -> str:
        return f"<Lab {self.values}>"


def figure_at(lab: Lab, start: Mapping[str, Any], changes: Mapping[str, Any]) -> str:
    """Take a lab from `start` to its finished frame for `changes`. Returns the figure as HTML."""
    with _LOCK:
        lab._board.assign(start)
        lab._board.assign(changes)
        lab._refresh(wait=True)
        return lab._page.figure


def tab_titles(lab: Lab) -> dict[str, str]:
    """The title of each control's tab."""
    return {control.name: title for title, tab in lab._tabs.items() for control in flatten(tab)}
