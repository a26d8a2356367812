"""The first lesson as a student meets it, and what is left of a lab without its kernel."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Notebook, write_notebook

LONG_WORK = """
import time
import mixlearn as ml
from mixlearn.labs.controls import Slider

def update(v, view):
    for chunk in range(1, v.chunks + 1):
        time.sleep(0.02)
        view.panels()[0].plot([0, chunk])
        view.say(f"chunk {chunk} of {v.chunks}.")
        yield chunk / v.chunks

ml.labs.Lab(update, [Slider("chunks", "Chunks", 2, 1, 10**5, 1, log=True)], simulated=True)
"""


@pytest.fixture(scope="module")
def tour(page, server):
    book = Notebook(page, server)
    book.run_all()
    return book


def test_run_all_gives_two_labs_that_fit_the_screen(tour):
    assert "00_start_here.ipynb" in tour.page.url
    assert [lab.layout_faults() for lab in tour.labs(2)] == [[], []]
    assert tour.errors() == []
    expect(tour.page.locator("[class^=mixlearn-still]:visible")).to_have_count(0)
    expect(tour.page.locator("mjx-merror")).to_have_count(0)


def test_dragging_a_slider_changes_the_picture_and_the_numbers(tour):
    lab, mouse = tour.labs(2)[0], tour.page.mouse
    slider = lab.control("time")
    lab.show()
    picture, numbers = lab.pixels(), lab.readout.locator("table").inner_text()
    slider.locator(".noUi-handle").hover()
    track = slider.locator(".slider").bounding_box()
    mouse.down()
    mouse.move(track["x"] + track["width"] / 2, track["y"], steps=5)
    mouse.up()
    time = slider.locator(".widget-readout").inner_text()
    assert float(time) < 2
    expect(lab.readout).to_contain_text(f"failed by T = {time}:")
    lab.expect_pixels(picture, same=False)
    assert lab.readout.locator("table").inner_text() != numbers

    lab.button("The code for these numbers").press("Enter")
    expect(lab.element.locator("pre")).to_contain_text(f"time = {time}")
    lab.button("Reset").click()
    expect(lab.readout).to_contain_text("failed by T = 3:")
    lab.expect_pixels(picture)
    expect(slider.locator(".widget-readout")).to_have_text("3")


def test_a_refusal_takes_the_place_of_the_picture(tour):
    lab = tour.labs(2)[0]
    lab.control("prior_kind").locator("select").select_option(index=2)
    lab.press("time", "Home")
    expect(lab.readout).to_contain_text("No answer for these settings")
    expect(lab.figure).to_be_hidden()
    lab.button("Reset").click()
    expect(lab.figure).to_be_visible()


def test_by_keyboard_s_stays_within_m(tour):
    lab = tour.labs(2)[1]
    lab.press("m", "Home")
    expect(lab.readout).to_contain_text("Of 1 new unit, the 1st failure")
    lab.press("m", "End")
    expect(lab.readout).to_contain_text("Of 100 new units, the 1st failure")
    for _ in range(11):
        lab.press("s", "ArrowRight")
    expect(lab.readout).to_contain_text("Of 100 new units, the 12th failure")
    lab.button("Reset").press("Enter")
    expect(lab.readout).to_contain_text("Of 8 new units, the 4th failure")
    assert tour.errors() == []


def test_long_work_can_be_cancelled_and_a_still_outlives_the_kernel(page, server):
    folder = Path(server["root_dir"])
    write_notebook(folder / "long.ipynb", LONG_WORK)
    book = Notebook(page, server, "long.ipynb")
    book.run_all()
    (lab,) = book.labs(1)
    lab.press("chunks", "End")
    expect(lab.readout).to_contain_text("of 100000.")
    first = lab.readout.inner_text()
    expect(lab.readout).not_to_have_text(first, use_inner_text=True)
    lab.button("Cancel").click()
    expect(lab.readout).to_contain_text("Stopped with")

    book.command("docmanager:save")
    book.shut_down()
    edited = (folder / "long.ipynb").read_text().replace("import time", "import  time")
    (folder / "untrusted.ipynb").write_text(edited)
    for name in ("long.ipynb", "untrusted.ipynb"):
        Notebook(page, server, name)
        still = page.locator("[class^=mixlearn-still]")
        expect(still).to_contain_text("chunk 2 of 2.")
        expect(still.locator("img")).to_be_visible()
        width = "image => image.decode().then(() => image.naturalWidth)"
        assert still.locator("img").evaluate(width) > 1000
