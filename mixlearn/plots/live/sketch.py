"""The panels of one frame, and what they keep of the first frame: its axes and its curves."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial

from mixlearn.plots.live import limits
from mixlearn.plots.live.axis import Axis
from mixlearn.plots.live.limits import Span
from mixlearn.plots.live.marks import Mark, line_look
from mixlearn.plots.live.panel import Panel
from mixlearn.plots.live.shapes import Label, Shape
from mixlearn.plots.style import Style

FAINT = 0.33


class Start:
    """The picture that later ones are compared with. Frames redefine it until it is `fixed`.

    `traced` are the styles of the curves that leave a faint copy; None stands for all.
    """

    def __init__(self, traced: Sequence[Style] | None = None) -> None:
        self.drawn = self.fixed = False
        self.limits: dict[Hashable, Span] = {}
        self.expected: dict[Hashable, list[tuple[Span, bool]]] = defaultdict(list)
        self.curves: dict[Hashable, list[Mark]] = {}
        self.laid_out: dict[Hashable, list[Shape | Label]] = {}
        """The parts of the latest frame."""
        looks = (line_look(dict(one)) for one in traced or ())
        self._traced = None if traced is None else {(one.colour, one.dashes) for one in looks}

    def expect(self, sketch: "Sketch", asked: bool) -> None:
        """Make room on the axes for what another frame holds."""
        sketch.settle()
        for key, content in sketch.content.items():
            self.expected[key].append((content, asked))

    def traces(self, mark: Mark) -> bool:
        look = mark.look
        curve = mark.kind == "line" and look.dashes is not None and mark.x.size > 2
        return curve and (self._traced is None or (look.colour, look.dashes) in self._traced)


class Sketch:
    """Empty panels, in alphabetical order of the letters of a mosaic such as "AB;CC"."""

    def __init__(self, mosaic: str, heights: Sequence[float] | None, start: Start) -> None:
        self.rows = [row.strip() for row in mosaic.strip().replace("\n", ";").split(";")]
        self.heights = list(heights or [1] * len(self.rows))
        if len(set(map(len, self.rows))) > 1 or len(self.heights) != len(self.rows):
            raise ValueError(f"The mosaic {mosaic!r} needs rows of one length, and a height each.")
        self.content: dict[Hashable, Span] = {}
        self.start, self._limits = start, dict[Hashable, Span]()
        self.named = {
            letter: Panel(*(Axis(partial(self._hold, (mosaic, letter), which)) for which in "xy"))
            for letter in sorted(set("".join(self.rows)) - {"."})
        }
        self.panels = list(self.named.values())

    def _hold(self, place: Hashable, which: str, content: Span, room: float, log: bool) -> Span:
        key, start, habit = (place, which, log), self.start, limits.HABITS[which]
        self.content[key] = content
        if start.fixed:
            return limits.held(content, room, log, habit, start.limits.get(key))
        self._limits[key] = limits.first(content, room, log, habit, start.expected[key])
        return self._limits[key]

    def settle(self) -> None:
        """Give every axis its limits."""
        for panel in self.panels:
            for which, axis in panel.axis_of.items():
                axis.limits = panel.limits(which)

    def faint_copies(self) -> dict[str, list[Mark]] | None:
        """By panel, the starting curves that have since moved. None if the start has no curves."""
        start = self.start
        now = {
            letter: (_meaning(letter, panel), list(filter(start.traces, panel.marks)))
            for letter, panel in self.named.items()
        }
        if not start.fixed:
            start.drawn, start.limits, start.curves = True, self._limits, dict(now.values())
        if not any(start.curves.values()):
            return None
        return {
            letter: [
                _faint(old)
                for old in start.curves.get(meaning, ())
                if not any(_same(old, new) for new in curves)
            ]
            for letter, (meaning, curves) in now.items()
        }


def _meaning(letter: str, panel: Panel) -> Hashable:
    """A curve can be compared only on axes that measure the same things, on the same scales."""
    return letter, panel.heading, *((axis.label, axis.log) for axis in panel.axis_of.values())


def _same(one: Mark, other: Mark) -> bool:
    return one.x.tobytes() == other.x.tobytes() and one.y.tobytes() == other.y.tobytes()


def _faint(mark: Mark) -> Mark:
    look = mark.look._replace(alpha=FAINT * mark.look.alpha, dashes=(), marker="")
    return replace(mark, look=look, label="", zorder=1.5)
