"""Messages that wait until the hand has come to rest, so that no picture queues behind them."""

import asyncio
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

_AT_REST = 0.5
"""Seconds without a move."""


def running_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None


class AtRest:
    """Does the last thing asked of it once the moves have stopped; at once if nothing can wait."""

    def __init__(self) -> None:
        self._timer: asyncio.TimerHandle | None = None

    def do(self, action: Callable[[], None]) -> None:
        if self._timer:
            self._timer.cancel()
        if loop := running_loop():
            self._timer = loop.call_later(_AT_REST, action)
        else:
            action()


class LateEchoSlider(widgets.SelectionSlider):
    """ipywidgets echoes each move before it is answered, for a second window on the same kernel.

    That window needs only the place where the slider ends.
    """

    def __init__(self, **traits: Any) -> None:
        self._at_rest = AtRest()
        super().__init__(**traits)

    def _send(self, msg: dict[str, Any], buffers: Any = None) -> None:
        send = super()._send
        if msg["method"] == "echo_update" and running_loop():
            # By then Python may have moved the slider itself.
            self._at_rest.do(lambda: send(msg | {"state": self.get_state(list(msg["state"]))}))
        else:
            send(msg, buffers)
