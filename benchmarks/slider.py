"""Slider to pixels in real JupyterLab: each lab, against `interact` and against an echo.

    python -m benchmarks.slider [LAB[:SLIDER] ...] [--moves 20] [--slow]

Four sides take turns, one step of the same slider each, always to a value not yet visited:

- the lab, which has had time to prepare for the step;
- a copy that keeps and prepares nothing, as for a jump or the first pass of a drag;
- `interact`, which runs the lab's own update on a new pyplot figure of the same size;
- the floor, a slider whose value Python writes back into an HTML widget.

A move is timed in the browser, from the key press until the new picture has been painted. A lab
that refines its picture is timed to the first one. Then the mouse drags the lab's slider from end
to end and back, and the picture that is left is compared with one computed afresh.
"""

import argparse
import json
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import expect

import mixlearn as ml
from benchmarks.slider_sides import STARTS
from tests.browser.driver import LabOnPage, Notebook, chromium, jupyterlab, write_notebook

SLOW_LINK = {
    "offline": False,
    "latency": 40,
    "downloadThroughput": 125e3,
    "uploadThroughput": 125e3,
}
FIGURE = ".mixlearn-figure > svg"
DRAG_SECONDS = 1.0
"""From one end of the slider to the other."""

MOVE = """async (root, [key, selector]) => {
    const before = root.querySelector(selector);
    const drawn = new Promise(resolve => {
        const finish = value => { observer.disconnect(); resolve(value); };
        const changed = () => ![null, before].includes(root.querySelector(selector));
        const observer = new MutationObserver(() => changed() && finish(true));
        observer.observe(root, {subtree: true, childList: true});
        setTimeout(() => finish(false), 15000);
    });
    const start = performance.now();
    root.querySelector(".timed .noUi-handle").dispatchEvent(new KeyboardEvent("keydown", {key}));
    if (!await drawn) return null;
    await root.querySelector(selector).decode?.();
    await new Promise(resolve => requestAnimationFrame(() => setTimeout(resolve)));
    return performance.now() - start;
}"""
# Counted in the page: passing each message on to this process would slow every side down.
COUNT_BYTES = """window.received = 0;
window.WebSocket = class extends WebSocket {
    constructor(...address) {
        super(...address);
        this.addEventListener("message", ({data}) => received += data.byteLength ?? data.length);
    }
};"""
COUNT_FRAMES = """(side, picture) => {
    const seen = window.painted = {frames: 0, axes: new Set(), last: null};
    const look = () => {
        const figure = side.querySelector(picture);
        if (figure && figure !== seen.last) {
            seen.frames += Boolean(seen.last);
            seen.axes.add([...figure.querySelectorAll("text.small")].map(t => t.outerHTML).join());
            seen.last = figure;
        }
        if (window.painted === seen) requestAnimationFrame(look);
    };
    look();
}"""


class Row(NamedTuple):
    """Medians, in milliseconds and bytes, and then the drag."""

    name: str
    slider: str
    lab: float
    unprepared: float
    interact: float
    floor: float
    statistics: float
    sent: float
    echoes_a_second: float
    frames_a_second: float
    axes: int
    last_is_right: bool

    def _met(self, time):
        if self.name == "posterior":
            return time <= min(1.5 * self.floor, self.interact / 12)
        return time <= max(1.5 * self.floor + self.statistics, self.interact / 8)

    def _move(self, time):
        return f"{time:.0f} ({self.interact / time:.1f}×{'' if self._met(time) else ', missed'})"

    def __str__(self):
        cells = [f"`{self.name}`, `{self.slider}`", *map(self._move, (self.lab, self.unprepared))]
        cells += [f"{time:.0f}" for time in (self.statistics, self.floor, self.interact)]
        cells += [f"{self.sent / 1e3:.0f}"]
        cells += [f"{self.frames_a_second:.0f} ({self.echoes_a_second:.0f})"]
        cells += [self.axes, "yes" if self.last_is_right else "NO"]
        return f"| {' | '.join(map(str, cells))} |"


HEADER = (
    "| Lab and slider | Step, ms | Unprepared | Its statistics | Floor | `interact` "
    "| Sent, kB | Drag, frames/s (floor) | Axes seen | Last frame right |\n" + "|---" * 10 + "|"
)


def settle(book):
    book.page.wait_for_timeout(150)
    expect(book.page.locator(".mixlearn-working")).to_have_count(0)
    book.page.wait_for_timeout(300)  # No side is timed while another prepares.
    book.wait_until("panel.sessionContext.session.kernel.status === 'idle'")


def step(book, key, moves, slow):
    """The median time of each side, and the bytes that one of the lab's moves brings."""
    sides = {".prepared": FIGURE, ".unprepared": FIGURE, ".widget-interact": "img"}
    sides[".floor"] = "output"
    times, sizes = {name: [] for name in sides}, []
    for _ in range(moves):
        for name, picture in sides.items():
            side = book.page.locator(name)
            side.locator(picture).scroll_into_view_if_needed()
            book.page.evaluate("received = 0")
            book.page.wait_for_timeout(100)
            times[name].append(side.evaluate(MOVE, [key, picture]))
            if times[name][-1] is None:
                raise SystemExit("A step left the picture as it was. Name another slider.")
            if picture == FIGURE:
                sizes.append(book.page.evaluate("received"))
            if slow and picture == "img":
                # The browser sends an Output's picture back, and the kernel echoes it once more.
                book.page.wait_for_timeout(7000)
            settle(book)
    return [statistics.median(one) for one in (*times.values(), sizes)]


def drag(page, slider, side, picture):
    """Frames painted a second, and the number of different axes among them."""
    track = slider.locator(".slider").bounding_box()
    slider.locator(".noUi-handle").hover()
    page.mouse.down()
    side.evaluate(COUNT_FRAMES, picture)
    # With a button down, each of Playwright's own moves waits three frames for a drag-and-drop.
    mouse = page.context.new_cdp_session(page)
    held = {"type": "mouseMoved", "button": "left", "buttons": 1, "y": track["y"]}
    start = time.perf_counter()
    while (lengths := (time.perf_counter() - start) / DRAG_SECONDS) < 3.6:
        x = track["x"] + track["width"] * abs(lengths % 2 - 1)
        mouse.send("Input.dispatchMouseEvent", held | {"x": x})
    frames, axes = page.evaluate("() => [painted.frames, painted.axes.size]")
    rate = frames / (time.perf_counter() - start)
    page.mouse.up()
    page.evaluate("() => { window.painted = null }")
    return rate, axes


def fresh_curves(name, numbers):
    fresh = ml.labs.ALL[name](**STARTS.get(name, {}))
    for slider, number in numbers.items():
        control = fresh.controls[slider]
        control.set(dict(control.widget.options)[number])
    return [part.partition('"')[0] for part in fresh._page.figure.split(' d="')[1:]]


def drags(book, name, slider):
    """The floor's frames a second, then the lab's, its axes, and whether its last is right."""
    page, lab = book.page, LabOnPage(book.page.locator(".prepared"))
    floor = page.locator(".floor")
    floor.scroll_into_view_if_needed()
    echoes, _ = drag(page, floor, floor, "output")
    lab.show()
    rate, axes = drag(page, lab.control(slider), lab.element, FIGURE)
    page.wait_for_timeout(1000)
    settle(book)
    # On its way down, m pushes s before it.
    moved = [slider, "s"] if slider == "m" else [slider]
    numbers = {one: lab.control(one).locator(".widget-readout").inner_text() for one in moved}
    # In this thread Playwright's event loop is running, and a lab would leave its work to that.
    with ThreadPoolExecutor() as thread:
        expected = thread.submit(fresh_curves, name, numbers).result()
    return echoes, rate, axes, lab.curves() == expected


def rows(choices, moves=20, slow=False):
    root = str(Path(__file__).resolve().parents[1])
    with tempfile.TemporaryDirectory() as folder, jupyterlab(folder) as server, chromium() as page:
        page.add_init_script(COUNT_BYTES)
        if slow:
            network = page.context.new_cdp_session(page)
            network.send("Network.enable")
        for number, choice in enumerate(choices):
            name, _, slider = choice.partition(":")
            setup = f"import sys\nsys.path.append({root!r})\nfrom benchmarks import slider_sides"
            path = Path(folder, f"{number}.ipynb")
            write_notebook(path, setup, f"slider_sides.show({name!r}, {slider!r}, {moves})")
            # A link that is opened while nothing is throttled can never be.
            fast = {"latency": 1, "downloadThroughput": 1e9, "uploadThroughput": 1e9}
            if slow:
                network.send("Network.emulateNetworkConditions", SLOW_LINK | fast)
            book = Notebook(page, server, path.name)
            book.run_all()
            if book.errors():
                raise SystemExit("\n".join(book.errors()))
            plan = json.loads(page.locator(".jp-RenderedText").last.inner_text())
            page.locator(".widget-interact img").wait_for()
            if slow:
                network.send("Network.emulateNetworkConditions", SLOW_LINK)
            *times, sent = step(book, plan["key"], plan["moves"], slow)
            dragged = drags(book, name, plan["slider"])
            yield Row(name, plan["slider"], *times, plan["statistics"], sent, *dragged)
            book.shut_down()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("labs", nargs="*", default=list(ml.labs.ALL), metavar="LAB[:SLIDER]")
    parser.add_argument("--moves", type=int, default=20)
    parser.add_argument("--slow", action="store_true", help="throttle the link to 1 Mbit/s")
    arguments = parser.parse_args()
    print(HEADER)
    for row in rows(arguments.labs, arguments.moves, arguments.slow):
        print(row, flush=True)


if __name__ == "__main__":
    main()
