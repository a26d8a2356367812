"""How each kind of exercise answers a student."""

import sys

import numpy as np
import pytest
import sympy as sp
from bs4 import BeautifulSoup

import mixlearn as ml
from mixlearn.exercises.kinds import Choice, Formula, Function, Number

TEXTS = {"hint": "Try $x < 1$.", "solution": "It is **{answer}**."}
x, rate, p = sp.symbols("x rate p", positive=True)
# The student's own symbols, made without assumptions.
X, RATE, P = sp.symbols("x rate p")


def survival(rate, time):
    return np.exp(-rate * np.asarray(time))


def unwritten(rate, time):
    """Only a docstring."""
    ...


def forgetful(rate, time):
    np.exp(-rate * time)


def half_written(rate, time):
    exposure = ...
    return np.exp(-rate * exposure)


def spoiler(rate, time):
    time *= 2
    return survival(rate, time)


FORMULA = Formula(
    answer=rate * sp.exp(-rate * x), mistakes=[(rate * sp.exp(rate * x), "It grows.")], **TEXTS
)
KERNEL = Formula(answer=p**2 * (1 - p), up_to_constant=[p], **TEXTS)
NUMBER = Number(answer=lambda: 0.3, mistakes=[(lambda: 0.45, "Survivors count.")], **TEXTS)
PAIR = Number(answer=(1.5, 4), **TEXTS)
FUNCTION = Function(answer=survival, inputs=[(0.5, 1.0), (2, np.array([1.0, 3.0]))], **TEXTS)
CHOICE = Choice(answer="wider", mistakes=[("the same", "Fewer failures.")], **TEXTS)


@pytest.mark.parametrize(
    ("exercise", "answer"),
    [
        (FORMULA, RATE / sp.exp(X) ** RATE),
        (FORMULA, 1.0 * sp.exp(sp.log(RATE) - rate * X)),
        (FORMULA, sp.Lambda(X, RATE * sp.exp(-RATE * X))),
        (FORMULA, sp.Matrix([RATE * sp.exp(-RATE * X)])),
        (Formula(answer=x**2 + 1, **TEXTS), sp.Poly(X**2 + 1)),
        (FORMULA, -sp.Derivative(sp.exp(-RATE * X), X)),
        (Formula(answer=x / 3, **TEXTS), 1 / 3 * X),
        (Formula(answer=ml.derive.symbols.R1(x), **TEXTS), sp.Function("R1")(X)),
        (KERNEL, 12 * X * (P**2 - P**3)),
        (NUMBER, 0.3004),
        (NUMBER, sp.Rational(3, 10)),
        (NUMBER, np.array([0.3])),
        (Number(answer=76_190.0, **TEXTS), "76,190"),
        (PAIR, [1.5, 4.001]),
        (FUNCTION, lambda rate, time: 1 / np.exp(rate * time)),
        (CHOICE, "  Wider. "),
    ],
)
def test_right_answers_in_any_form(exercise, answer):
    assert exercise.check("1.1", answer).status == "right"


@pytest.mark.parametrize(
    ("exercise", "answer", "words"),
    [
        (FORMULA, RATE * sp.exp(RATE * X), "It grows."),
        (FORMULA, -rate * sp.exp(-rate * x), "sign is flipped"),
        (FORMULA, 3 * rate * sp.exp(-rate * x), "3 times"),
        (FORMULA, sp.exp(-rate * x), "factor of `rate` has gone missing"),
        (FORMULA, rate * sp.exp(-rate * sp.Symbol("t")), "contains `t`"),
        (FORMULA, rate, "depends on `x`"),
        (FORMULA, rate * x, "not equivalent"),
        (FORMULA, sp.nan, "depends on"),
        (FORMULA, sp.Function("R")(x) * rate, "not equivalent"),
        (FORMULA, "rate * exp(-rate * x)", "without quotation marks"),
        (FORMULA, sp.Eq(x, rate), "must be a SymPy expression"),
        (FORMULA, sp.exp(rate * x) / rate, "reciprocal"),
        (FORMULA, sp.exp(-rate * x).series(x, 0, 3), ".removeO()"),
        (FORMULA, sp.Lambda(P, P), "yours is a function"),
        (FORMULA, sp.Integral(x**x, x), ".doit()"),
        (KERNEL, P * (1 - P), "factor of `p`"),
        (KERNEL, -(P**2) * (1 - P), "sign is flipped"),
        (KERNEL, 0, "not equivalent"),
        (NUMBER, 0.45, "Survivors count."),
        (NUMBER, 30, "percentage"),
        (NUMBER, -0.3, "sign is flipped"),
        (NUMBER, 0.7, "one minus"),
        (NUMBER, 1 / 0.3, "reciprocal"),
        (NUMBER, 0.31, "Close"),
        (NUMBER, 5, "too large"),
        (NUMBER, 0, "too small"),
        (NUMBER, float("inf"), "too large"),
        (NUMBER, float("nan"), "NaN"),
        (NUMBER, "0.1 + 0.2", "quotation marks"),
        (NUMBER, x, "numeric"),
        (NUMBER, np.ones(3).mean, "put brackets after it"),
        (NUMBER, ml.Beta(2, 2), "of the type `Beta`"),
        (NUMBER, 1 / (x - x), "no real value"),
        (NUMBER, [], "you gave 0"),
        (NUMBER, (0, 3), "a comma inside a number"),
        (PAIR, (4, 1.5), "wrong order"),
        (PAIR, 1.5, "2 numbers"),
        (FUNCTION, lambda rate, time: 1 - survival(rate, time), "one minus"),
        (FUNCTION, lambda rate, time: 3 * survival(rate, time), "3 times"),
        (FUNCTION, lambda rate, time: 1 / 0, "ZeroDivisionError"),
        (FUNCTION, lambda rate: rate, "TypeError"),
        (FUNCTION, lambda a, b: 3, "For `rate=0.5, time=1.0` your function gives `3`,"),
        (FUNCTION, forgetful, "return"),
        (FUNCTION, 0.6, "the function itself"),
        (CHOICE, "The Same", "Fewer failures."),
        (CHOICE, "taller", '`"the same"` or `"wider"`'),
    ],
)
def test_wrong_answers_get_a_useful_reply(exercise, answer, words):
    reply = exercise.check("1.1", answer)
    assert reply.status == "wrong"
    assert words in reply.message


@pytest.mark.parametrize(
    ("exercise", "answer"),
    [
        *((exercise, ...) for exercise in (FORMULA, NUMBER, FUNCTION, CHOICE)),
        (PAIR, (..., ...)),
        (FUNCTION, unwritten),
        (FUNCTION, half_written),
        (FUNCTION, lambda rate, time: ...),
    ],
)
def test_no_answer_yet_is_no_error_and_folds_away_the_help(exercise, answer):
    reply = exercise.check("1.1", answer)
    assert reply.status == "unanswered"
    assert reply._repr_html_().count("<details") == 2
    assert "It is" not in repr(reply)


class Unprintable:
    def __repr__(self):
        raise RuntimeError


ENDLESS = []
ENDLESS.append(ENDLESS)
ODDITIES = [
    *(sp.Lambda(X, X), sp.Symbol, sp.exp, sp.O(X), sp.Limit(1 / X, X, 0), sp.S.Reals, X > 1),
    *(sp.Integral(X, (X, 0, 1)), sp.ImmutableMatrix([X, P]), sp.MatrixSymbol("M", 2, 2)),
    *(np.array([X, P]), np.datetime64("2020"), np.zeros(2, dtype="f,f"), [[1, 2], [3]], [None]),
    *(10**5000, 1j, b"1", "\ud800", ENDLESS, Unprintable(), iter([1]), np, sys.exit),
]


@pytest.mark.parametrize("exercise", [FORMULA, NUMBER, FUNCTION, CHOICE])
def test_no_object_gives_a_traceback(exercise):
    for oddity in ODDITIES:
        for answer in (oddity, lambda *_, result=oddity: result):
            reply = exercise.check("1.1", answer)
            assert reply.status == "wrong"
            assert 0 < len(reply.message.encode()) < 400


def test_a_fault_in_the_exercise_is_not_blamed_on_the_student():
    with pytest.raises(ZeroDivisionError):
        Number(answer=lambda: 1 / 0, **TEXTS).check("1.1", 0.5)


def test_a_function_cannot_spoil_the_inputs():
    assert FUNCTION.check("1.1", spoiler).status == "wrong"
    assert FUNCTION.inputs[1][1].tolist() == [1, 3]


def test_solutions_show_the_computed_value_and_the_real_source():
    assert "**0.3**" in NUMBER.worked()
    assert "```python\ndef survival(rate, time):\n    return" in FUNCTION.worked()


@pytest.mark.parametrize("exercise", [NUMBER, CHOICE])
def test_a_students_text_stays_text(exercise):
    page = exercise.check("1.1", "`<img src=x> $a$ **b**\n\n```")._repr_html_()
    assert "<img" not in page
    assert "<img src=x> $a$ **b**" in BeautifulSoup(page, "html.parser").code.text


@pytest.mark.parametrize("number", [3.1, "99.1", "three", "../1.1"])
def test_unknown_exercises_are_refused(number):
    with pytest.raises(ml.MixlearnError, match="no exercise"):
        ml.exercises.check(number, 1)
