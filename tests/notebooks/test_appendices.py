"""The appendices say what the lessons say."""

import re

import nbformat
import pytest

from mixlearn.commands import lessons
from tests.labs.helpers import words
from tests.notebooks.cells import FOLDER, setting_and_lab


def text_of(name, kind="markdown"):
    cells = nbformat.read(FOLDER / name, as_version=4).cells
    return "\n\n".join(cell.source for cell in cells if cell.cell_type == kind)


def test_the_appendices_come_last_and_are_found_by_letter():
    assert lessons.originals()[-3:] == [lessons.find(letter) for letter in "AbC"]
    assert lessons.find("A_sympy_primer.ipynb") == lessons.find("primer") == lessons.find("a")


def test_each_term_is_in_the_lesson_that_it_links_to():
    terms = re.findall(r"^- \*\*\[(.*?)\]\((.*?)\)", text_of("B_glossary.ipynb"), re.MULTILINE)
    assert len(terms) > 40
    assert terms == sorted(terms, key=lambda pair: pair[0].casefold())
    assert [term for term, name in terms if term.casefold() not in text_of(name).casefold()] == []


def test_each_symbol_is_in_the_lesson_that_it_links_to():
    rows = re.findall(r"^\| (\$.*?) \|(.*?)\|.*\((.*)\) \|$", text_of("B_glossary.ipynb"), re.M)
    assert len(rows) > 20
    code = "\n".join(text_of(path.name, "code") for path in FOLDER.glob("[0-9]*.ipynb"))
    missing = []
    for symbols, variables, name in rows:
        formulas = " ".join(re.findall(r"\$+([^$]+)\$+", text_of(name)))
        for symbol in re.findall(r"\$(.*?)\$", symbols):
            start = "" if symbol.startswith("\\") else r"(?<![\\a-z])"
            if not re.search(start + re.escape(symbol), formulas):
                missing.append(symbol)
        missing += [
            v for v in re.findall(r"`(\w+)`", variables) if not re.search(rf"\b{v}\b", code)
        ]
    assert missing == []


def test_the_primers_labs_show_what_it_says():
    names, labs = {}, []
    for cell in nbformat.read(FOLDER / "A_sympy_primer.ipynb", as_version=4).cells:
        if cell.cell_type == "code":
            setting, call = setting_and_lab(cell.source)
            exec(setting, names)
            labs += [eval(call, names)] if call else []
    tangent, shaded = labs
    tangent.set(at=1.0)
    assert "slope is 0.000" in words(tangent)
    for rate, area in ((0.5, "0.950"), (2.0, "1.000")):
        shaded.set(T=6.0, rate=rate)
        assert f"area is {area}" in words(shaded)
    assert float(names["top"].subs(names["rate"], 1)) == pytest.approx(1)
