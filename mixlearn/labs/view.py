"""What a lab's update draws and writes on."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from textwrap import dedent
from typing import Any, TypeVar, cast

from matplotlib.axes import Axes

from mixlearn.diagnostics.advice import Place, worded
from mixlearn.display import html_table, html_text
from mixlearn.errors import MixlearnError
from mixlearn.labs.source import script
from mixlearn.plots.live.pictures import Picture

Result = TypeVar("Result")


@dataclass
class Frame:
    """One picture, and the words that go with it."""

    picture: Picture | None = None
    caption: str = ""
    blocks: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @cached_property
    def figure(self) -> str:
        """As HTML."""
        return self.picture.html(self.caption) if self.picture else ""

    def html(self) -> str:
        notes = [paragraph(note, "note") for note in dict.fromkeys(self.notes)]
        return "".join(self.blocks + notes)


def paragraph(text: str, role: str) -> str:
    return f'<p class="mixlearn-{role}">{html_text(text)}</p>'


class View:
    """The figure, readout and code of one update. All text is shown as text, never as markup.

    After an update yields, what it says next replaces the readout, and `panels` the picture.
    """

    def __init__(self, new_picture: Callable[[str, Sequence[float] | None], Picture]) -> None:
        self._new_picture = new_picture
        self.place: Place = "lab"
        self._hushed: tuple[str, ...] = ()
        self._frame, self._taken = Frame(), True
        self._warnings: list[str] = []
        self._code: tuple[str, dict[str, object]] = ("", {})

    def panels(self, mosaic: str = "A", heights: Sequence[float] | None = None) -> list[Axes]:
        """Empty axes, one for each letter of a mosaic such as "AB" or "AB;CC".

        Limits left unset follow the content and hold still. Labelled marks make one legend.
        """
        self._current.picture = picture = self._new_picture(mosaic, heights)
        return cast(list[Axes], list(picture.panels))

    @property
    def picture(self) -> Picture | None:
        return self._frame.picture

    def caption(self, text: str) -> None:
        """Say in words what the figure shows. This begins its text alternative too."""
        self._current.caption = text

    def say(self, text: str) -> None:
        """Add a sentence or two to the readout."""
        self._current.blocks.append(paragraph(text, "words"))

    def alert(self, text: str) -> None:
        """Add a caution here, and not under the readout, where it might be out of sight."""
        self._current.blocks.append(paragraph(text, "note"))

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Add a table. A float has four digits, a pair reads "a to b", and None is a dash."""
        self._current.blocks.append(html_table(header, [list(map(_entry, row)) for row in rows]))

    def note(self, *sentences: str) -> None:
        """Add cautions under the readout, with their advice worded for a lab."""
        self._current.notes += [worded(text, self.place) for text in sentences]

    def attempt(self, compute: Callable[..., Result], *args: Any, **kwargs: Any) -> Result | None:
        """`compute(...)`, or None if it is refused: the reason is noted and the rest goes on."""
        try:
            return compute(*args, **kwargs)
        except MixlearnError as refusal:
            self.note(str(refusal))
            return None

    def code(self, source: str, **objects: object) -> None:
        """Give the code that prints the readout's numbers. `objects` are defined above it.

        Call this first, so that a refusal has the code that reproduces it too.
        """
        self._code = source, objects

    @property
    def has_code(self) -> bool:
        return bool(self._code[0])

    def script(self) -> str:
        source, objects = self._code
        return script(dedent(source).strip(), objects) if source else ""

    def hush(self, *openings: str) -> None:
        """Make no notes of the warnings that begin with these words."""
        self._hushed += openings

    def warn(self, text: str) -> None:
        """Add a note to this frame and to all that follow it."""
        if text.startswith(self._hushed):
            return
        self._warnings.append(worded(text, self.place))
        self._taken = self._taken and self._frame == Frame()

    def take(self) -> Frame | None:
        """End the frame and hand it over; None if nothing was added since the last."""
        if self._taken:
            return None
        self._taken = True
        return replace(self._frame, notes=self._frame.notes + self._warnings)

    @property
    def _current(self) -> Frame:
        if self._taken:
            self._frame, self._taken = replace(self._frame, blocks=[], notes=[]), False
        return self._frame


def _entry(value: object) -> object:
    if isinstance(value, tuple):
        return " to ".join(f"{end:.4g}" for end in value)
    return "—" if value is None else value
