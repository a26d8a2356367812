"""One axis of a panel: its scale, limits, label and ticks."""

from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from matplotlib import ticker

from mixlearn.numerics.arrays import Array, Values
from mixlearn.plots.live.limits import Span, widened

Ticks: TypeAlias = Sequence[tuple[float, str]]
Holder: TypeAlias = Callable[[Span, float, bool], Span]
"""Chooses limits from the content, the room to leave round it, and whether the axis is in logs."""


class Axis:
    def __init__(self, holder: Holder) -> None:
        self.log = False
        self.label = ""
        self.limits: Span | None = None
        self.ticks: Ticks | None = None
        self._holder = holder

    @property
    def key(self) -> Hashable:
        """Equal for axes that come out alike."""
        return self.log, self.label, self.limits, None if self.ticks is None else tuple(self.ticks)

    def scaled(self, values: Values) -> Values:
        return np.log10(np.maximum(values, 1e-300)) if self.log else values

    def shares(self, values: Array) -> Array:
        """Positions along the axis, from 0 to 1."""
        start, end = self.scaled(self.limits)
        return (self.scaled(values) - start) / (end - start)

    def held(self, low: float, high: float, room: float) -> Span:
        """Limits that show `low` to `high`, and that move only if they must."""
        farthest = 299 if self.log else 1e300
        low, high = (min(max(float(end), -farthest), farthest) for end in self.scaled((low, high)))
        limits = self._holder(widened((low, high), self.log), room, self.log)
        if self.log:
            start, end = (10.0 ** np.clip(limits, -300, 300)).tolist()
            return start, end
        return limits

    def marked(self, room: float) -> Ticks:
        """The ticks in sight: those that were set, or round ones, about `room` of them."""
        low, high = sorted(self.limits or (0, 1))
        ticks = round_ticks(low, high, self.log, int(room)) if self.ticks is None else self.ticks
        slack = (0, 1e-9) if self.log else (1e-9 * (high - low), 0)
        least, most = low * (1 - slack[1]) - slack[0], high * (1 + slack[1]) + slack[0]
        return [(place, text) for place, text in ticks if least <= place <= most]

    def letters(self) -> int:
        """The length of the longest tick label: in few sizes, so that margins rarely move."""
        if self.ticks is not None:
            return max((len(text) for _, text in self.ticks), default=0)
        low, high = sorted(self.limits or (0, 1))
        smallest = low if self.log else (high - low) / 6
        return (4 if smallest >= 0.01 and high < 1e4 else 6) + int(low < 0)


@lru_cache(256)
def round_ticks(low: float, high: float, log: bool, room: int) -> Ticks:
    """Matplotlib's choice of at most about `room` ticks, each labelled in full."""
    count = min(max(room, 2), 7)
    locator: ticker.Locator = ticker.MaxNLocator(count + 1, steps=[1, 2, 5, 10])
    if log and high > 6 * low:
        decades = np.log10(high) - np.log10(low)
        subs = [1, 2, 5] if 3 * decades <= count + 1 else [1, 3] if 2 * decades < count + 1 else [1]
        locator = ticker.LogLocator(subs=subs, numticks=count + 1)
    with np.errstate(over="ignore"):
        places = np.asarray(locator.tick_values(low, high))
    slack = 1e-9 * (low if log else high - low)
    places = places[(places >= low - slack) & (places <= high + slack)]
    return labelled(np.where(abs(places) < slack, 0, places).tolist())


def labelled(places: Sequence[float]) -> Ticks:
    """With as many digits as tell the places apart."""
    for digits in range(6, 16):
        texts = [f"{place:.{digits}g}" for place in places]
        if len(set(texts)) == len(texts):
            break
    tidy = (text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e") for text in texts)
    return [(place, text.replace("-", "−")) for place, text in zip(places, tidy, strict=True)]
