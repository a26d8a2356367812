"""A slider's echo, which waits for the hand to rest."""

import asyncio

import pytest
from ipywidgets.widgets import widget

from mixlearn.labs import rest


@pytest.mark.parametrize("last", [3, 0], ids=["by hand", "by Python"])
def test_only_the_last_place_is_echoed(monkeypatch, last):
    sent = []
    monkeypatch.setattr(rest, "_AT_REST", 0)
    monkeypatch.setattr(widget, "JUPYTER_WIDGETS_ECHO", True)
    monkeypatch.setattr(widget.Widget, "_send", lambda _, msg, buffers=None: sent.append(msg))

    def echoes():
        return [msg["state"] for msg in sent if msg["method"] == "echo_update"]

    async def drag():
        slider = rest.LateEchoSlider(options="abcd")
        for index in (1, 2, 3):
            slider.set_state({"index": index})
        slider.index = last
        during = echoes()
        await asyncio.sleep(0.01)
        return during, echoes()

    assert asyncio.run(drag()) == ([], [{"index": last}])
