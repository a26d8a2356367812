"""The checker takes what a fair teacher would, and nothing wrong or ambiguous."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from scipy import special

import mixlearn as ml
from mixlearn.exercises.kinds import Choice, Formula, Number

TEXTS = {"hint": "", "solution": ""}
ROWS = [
    line.split(" ", 2)
    for line in Path(__file__).with_name("answers.txt").read_text(encoding="utf-8").splitlines()
    if not line.startswith("#")
]
MODULES = {"math": math, "np": np, "sp": sp, "special": special, "ml": ml}
MODULES["named"] = ml.derive.symbols
GREEK = {"rate": "lambda", "shape": "beta", "rate1": "lambda1", "rate2": "lambda2"}


def notebook(code):
    """Variables in which every other name in `code` is a symbol."""
    names = set(re.findall(r"[A-Za-z]\w*", code)) - set(__builtins__)
    return {name: sp.Symbol(GREEK.get(name, name), positive=True) for name in names} | MODULES


def reply(number, answer, before=""):
    names = notebook(answer)
    exec(before, names)
    return eval(f"ml.exercises.check({number!r}, {answer})", names)


@pytest.mark.parametrize(("number", "mark", "answers"), ROWS, ids=[n + m for n, m, _ in ROWS])
def test_natural_answers(number, mark, answers):
    status = {"+": "right", "-": "wrong"}[mark]
    assert [a for a in answers.split(" ; ") if reply(number, a).status != status] == []


@pytest.mark.parametrize(
    ("number", "answer", "said", "unsaid"),
    [
        ("0.1", "(0.03316, 1.035)", "upper end alone", "you gave 2"),
        ("0.1", "(0.5, 3)", "a single number, and you gave 2 numbers", "upper"),
        ("1.2", "0.13", "all the pumps made", "too small"),
        ("3.2", "lambda k, w, p, R1, R2: pbar * R1", "`pbar`. A SymPy symbol", "0."),
        ("6.1", "M2 / M1", "divisor", "M2"),
        ("6.1", "sp.sqrt(M1)", "not equivalent", "M2"),
        ("6.1", "theta", "contains `theta`", "M2"),
        ("6.1", "[M2, -M2]", "2 items", "quotation"),
        ("9.2", "11.05", "whole number", "digits"),
        ("11.5", "'shorter'", '"shorter, and misses"`. Say which', "longer"),
        ("12.2", "sp.log(1 + x)", "`shape`", "beta"),
        ("A.2", "rate**2", "`rate**2`", "lambda"),
        ("1.3", "lambda *given: rate1", "`rate1`", "lambda"),
        ("14.3", "0.014", "more significant figures", "slip"),
    ],
)
def test_a_reply_names_the_trouble_and_keeps_the_answer(number, answer, said, unsaid):
    message = reply(number, answer).message
    assert said in message
    assert unsaid not in message


@pytest.mark.parametrize(
    ("number", "answer", "before"),
    [
        ("3.1", "p * f1 + (1 - p) * f2", "p = 0.4"),
        ("3.1", "p * f1 + (1 - p) * f2", "f1 = sp.exp(-sp.Symbol('x'))"),
        ("8.1", "3 * R**4 - 8 * R**3 + 6 * R**2", "R = np.float64(0.9)"),
        ("8.1", "R**3", "R = 0.9"),
        ("1.1", "rate * shape / (1 + shape * x)", "x = np.linspace(0, 1, 5)"),
        ("12.2", "sp.log(1 + x**shape)", "shape = 2"),
        ("12.2", "sp.log(1 + x**shape)", "shape = sp.Symbol('t')"),
    ],
)
def test_an_overwritten_symbol_is_named_with_a_remedy_that_works(number, answer, before):
    message = reply(number, answer, before).message
    assert message.startswith(f"`{before.split()[0]}` is no longer the symbol")
    remedy = re.search("Put `(.*?)`", message)[1]
    assert reply(number, answer, f"{before}\n{remedy}") == reply(number, answer)


def test_an_overwritten_name_that_the_answer_does_not_use_is_not_blamed():
    answer = "sp.Symbol('R') ** 3"
    assert reply("8.1", answer, "R = 0.9") == reply("8.1", answer)


@pytest.mark.parametrize(
    ("options", "given", "right"),
    [
        (["A", "B"], "(a)", True),
        (["B", "A"], "a b", False),
        (["much larger", "slightly larger"], "larger", False),
        (["not conjugate", "not proper"], "conjugate", False),
        (["the loss is wrong", "the prior is wrong"], "wrong", False),
        (["seal before bearing", "bearing before seal"], "the seal before the bearing", True),
        (["seal before bearing", "bearing before seal"], "the bearing before the seal", False),
        (["x < 1", "x > 1"], "x<1", True),
        (["x < 1", "x > 1"], "x 1", False),
        (["1.5", "15"], "1 5", False),
        (["one population", "two populations"], "population", False),
        (["longer", "wider"], "broader", False),
        (["it doesn't exist", "zero"], "does not exist", True),
    ],
)
def test_wordings_of_other_options(options, given, right):
    choice = Choice(answer=options[0], mistakes=[(options[1], "No.")], **TEXTS)
    assert (choice.judge(given)[0] == "right") == right


@pytest.mark.parametrize(
    ("declared", "given", "right"),
    [
        ({"answer": (0.1234, -56.7)}, (0.12, -57), True),
        ({"answer": 0.1234, "figures": 3}, 0.12, False),
        ({"answer": 0.1234, "figures": None}, 0.12, False),
        ({"answer": 0.1234, "tolerance": 1e-4}, 0.123, False),
        ({"answer": 0.1234, "mistakes": [(0.1171, "No.")]}, 0.12, False),
        ({"answer": 123}, 120, False),
        ({"answer": 101_745}, 102_000, True),
        ({"answer": 101_745}, 101_746, False),
    ],
)
def test_roundings_of_other_numbers(declared, given, right):
    assert (Number(**declared, **TEXTS).judge(given)[0] == "right") == right


def test_a_name_keeps_its_own_meaning_where_the_question_has_both():
    F, R = sp.symbols("F R")
    assert Formula(answer=F * R, **TEXTS).judge(R * (1 - R))[0] == "wrong"
