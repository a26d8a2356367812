"""The public names are few, have examples, and change only on purpose."""

import inspect
from pathlib import Path

import mixlearn as ml
from tests.interface import surface


def test_the_surface_is_the_one_on_record():
    """Add to the record freely. What a release has listed must go on working as listed."""
    record = Path(__file__).with_name("surface.txt").read_text(encoding="utf-8")
    assert list(surface.lines()) == record.splitlines()


def test_every_public_function_and_class_has_an_example():
    own = {
        name: inspect.getdoc(member) or ""
        for name, member in surface.exported()
        if callable(member) and not name.startswith("ml.derive.symbols.")
    }
    assert "ml.posterior" in own
    assert [name for name, text in own.items() if ">>>" not in text] == []


def test_tab_completion_offers_what_loads_on_first_use():
    assert {"labs", "plots", "papers", "exercises", "posterior"} <= set(dir(ml))
