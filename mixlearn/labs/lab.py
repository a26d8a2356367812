"""The lab: it runs its update whenever a control moves, and shows the result."""

import asyncio
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import contextmanager
from inspect import GEN_RUNNING, getgeneratorstate
from typing import Any, TypeAlias

import ipywidgets as widgets
from IPython.display import display

from mixlearn.display import html_text
from mixlearn.errors import MixlearnError, MixlearnWarning, whole
from mixlearn.labs.controls import Controls, ControlSet, Settings, flatten
from mixlearn.labs.page import Page
from mixlearn.labs.view import Frame, View, paragraph
from mixlearn.plots.live import HEIGHT, LOCK, LiveFigure, drawing

Update: TypeAlias = Callable[[Settings, View], Iterator[float] | None]

_STILL = "A still picture of the lab. Run this cell to get its controls."
_PAUSE = 0.02
"""Seconds between chunks of long work, in which the kernel can hear a click."""


class Lab(widgets.VBox):
    """A live figure with its controls.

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
    ) -> None:
        super().__init__()
        tabs = controls if isinstance(controls, Mapping) else {"": controls}
        items = [item for tab in tabs.values() for item in tab]
        self.controls = {control.name: control for control in flatten(items)}
        self._sets = {item.name: item for item in items if isinstance(item, ControlSet)}
        names = [control.name for control in flatten(items)] + list(self._sets)
        if len(set(names)) < len(names):
            raise TypeError(f"Two controls share a name: {sorted(names)}")
        self._seed = {"seed": 1} if simulated else {}
        self._update, self._live = update, LiveFigure(height)
        self._view = View(self._live)
        self._work: Generator[float, None, None] | None = None
        self._task: asyncio.Task[None] | None = None
        self._adjusting = False
        self.refusal: str | None = None
        self._assemble(tabs)
        with self._adjustment():
            self._follow({})
        self._assign(start or {})
        self._start = self.values
        for control in self.controls.values():
            control.widget.observe(self._moved, "value")
        # The first picture is also the still, so long work runs to its end here.
        self._refresh(wait=True)

    @property
    def values(self) -> dict[str, Any]:
        """The value of each control, by name."""
        return {name: control.value for name, control in self.controls.items()} | self._seed

    @property
    def picture(self) -> bytes:
        """The figure as a PNG; empty while there is none."""
        return self._page.picture

    @property
    def readout(self) -> str:
        """The caption and the readout, as HTML."""
        return self._page.words.value

    @property
    def code(self) -> str:
        """A script that reproduces the readout's numbers."""
        return self._view.script()

    def set(self, **values: Any) -> None:
        """Move controls, by name, and redraw once."""
        with LOCK:
            self._assign(values)
            self._refresh()

    def reset(self) -> None:
        """Return to the starting values and the axes that fit them."""
        with LOCK:
            self._live.refit()
            self.set(**self._start)

    def cancel(self) -> None:
        """Stop long work, keeping the picture so far."""
        with LOCK:
            if self._work is None:
                return
            self._stop()
            if not self._fresh:
                self._show(Frame())
            done = self._page.progress.value
            note = f"Stopped with {done:.0%} of the work done. The code does it all."
            self._page.words.value += paragraph(note, "note")

    def close(self) -> None:
        self._work = None
        super().close()

    def _assemble(self, tabs: Mapping[str, Controls]) -> None:
        actions = {"New sample": self._resample} if self._seed else {}
        self._page = Page(tabs, actions | {"Reset": self.reset}, self.cancel)
        self._page.fold.observe(lambda _: self._show_code(), "value")
        self.children = self._page.children
        self.add_class("mixlearn-lab")

    def _resample(self) -> None:
        self.set(seed=self._seed["seed"] + 1)

    @contextmanager
    def _adjustment(self) -> Iterator[None]:
        """Move controls without a redraw for each."""
        self._adjusting = True
        try:
            yield
        finally:
            self._adjusting = False

    def _settings(self) -> Settings:
        return Settings(self.values, self._sets)

    def _follow(self, values: Mapping[str, Any]) -> None:
        """Set controls in order, each once its range has followed those before it."""
        settings = self._settings()
        for name, control in self.controls.items():
            before = control.value
            control.follow(settings)
            if name in values:
                control.set(values[name])
            if control.value != before:
                settings = self._settings()

    def _assign(self, values: Mapping[str, Any]) -> None:
        """Set all of the values or, if one is refused, none."""
        before = self.values
        if name := min(values.keys() - before.keys(), default=""):
            raise MixlearnError(
                f"This lab has no control named {name!r}. It has {', '.join(before)}."
            )
        seed = {name: whole(values.get(name, before[name]), name, 0) for name in self._seed}
        with self._adjustment():
            try:
                self._follow(values)
            except MixlearnError:
                self._follow(before)
                raise
        self._seed = seed

    def _moved(self, _: object) -> None:
        with LOCK:
            if not self._adjusting:
                self._refresh()

    def _refresh(self, wait: bool = False) -> None:
        with LOCK:
            if self._work is not None and getgeneratorstate(self._work) != GEN_RUNNING:
                self._work.close()  # Its task may sleep a while yet, and would hold its arrays.
            self._view = View(self._live)
            self._work = work = self._chunks(self._view)
            self._fresh = False
            loop = None if wait else _running_loop()
            if loop is None:
                self._advance(to_end=True)
            else:
                self._advance()
                if self._work is work:
                    self._task = loop.create_task(self._continue(work))
            self._show_code()

    def _chunks(self, view: View) -> Generator[float, None, None]:
        with self._adjustment():
            self._follow({})
        yield from self._update(self._settings(), view) or ()

    async def _continue(self, work: Iterator[float]) -> None:
        """Carry on until the work ends, is cancelled, or is replaced by a later move's."""
        while True:
            await asyncio.sleep(_PAUSE)
            with LOCK:
                if self._work is not work:
                    return
                self._advance()

    def _advance(self, to_end: bool = False) -> None:
        """Do the next chunk of work, or all of it, and show what comes out."""
        with drawing():
            try:
                frame, done = None, self._step()
                while to_end and done is not None:
                    frame, done = self._view.take() or frame, self._step()
                if frame := self._view.take() or frame:
                    self._show(frame)
            except MixlearnError as refusal:
                self._fail(f"No answer for these settings. {refusal}")
                self.refusal = str(refusal)
                return
            except BaseException as error:
                self._fail(f"The lab stopped on an error: {error!r}")
                raise
        if done is None:
            self._stop()
        else:
            self._page.progress.value = done
            self._page.busy.layout.display = None
            if not self._fresh:
                self.add_class("mixlearn-stale")

    def _step(self) -> float | None:
        """One chunk. Returns the share done, or None at the end. Our warnings become notes."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", MixlearnWarning)
            done = next(self._work or iter(()), None)
        for warning in caught:
            if issubclass(warning.category, MixlearnWarning):
                self._view.warn(str(warning.message))
            else:
                warnings.warn(warning.message, stacklevel=1)
        return done

    def _show(self, frame: Frame) -> None:
        if frame.drawn:
            self._page.image.value = self._live.render()
        self._page.image.layout.display = None if frame.drawn else "none"
        caption = paragraph(frame.caption, "caption") if frame.caption else ""
        self._page.words.value = caption + frame.html()
        self._fresh, self.refusal = True, None
        self.remove_class("mixlearn-stale")

    def _fail(self, message: str) -> None:
        self._stop()
        self._show(Frame(blocks=[paragraph(message, "refusal")]))

    def _stop(self) -> None:
        self._work = None
        self._page.busy.layout.display = "none"

    def _show_code(self) -> None:
        self._page.listing.value = (
            f"<pre>{html_text(self.code)}</pre>" if self._page.fold.value else ""
        )

    def _ipython_display_(self) -> None:
        """The widget, and then its still.

        A still inside the widget's own bundle would not show in a trusted notebook that is
        reopened without its kernel.
        """
        display(self._repr_mimebundle_() | {"text/plain": _STILL}, raw=True)
        display(self._page.still(), raw=True)

    def __repr__(self) -> str:
        return f"<Lab {self.values}>"


def _running_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None
