"""An exercise whose answer is a SymPy expression."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from mixlearn.derive import checks
from mixlearn.derive.agreement import sample
from mixlearn.exercises import notation
from mixlearn.exercises.kinds.base import Exercise, Unanswered, Unreadable, described, unwrapped
from mixlearn.exercises.reply import Status, quoted
from mixlearn.exercises.slips import RECIPROCAL, by_ratio


@dataclass(frozen=True, kw_only=True)
class Formula(Exercise):
    """A SymPy expression, in any equivalent form. Symbols are matched by name.

    With `up_to_constant`, a positive factor that is free of those symbols does not matter.
    A symbol such as `f1` may also be written as a function of the symbol named `age`.

    Examples
    --------
    >>> import mixlearn as ml, sympy
    >>> x = sympy.Symbol("x")
    >>> ml.exercises.Formula(answer=2 * x, solution="Differentiate.").check("A", x + x).status
    'right'
    """

    up_to_constant: Sequence[sp.Symbol] = ()
    age: str = "x"

    def wanted(self) -> str:
        return "a SymPy expression"

    def read(self, answer: Any) -> sp.Expr:
        if answer is None:
            raise Unanswered
        answer = unwrapped(answer)
        if isinstance(answer, list | tuple | set | sp.FiniteSet | sp.MatrixBase):
            raise Unreadable(f"That holds {len(answer)} items. Give the one formula that applies.")
        # SymPy forgets the variable of Lambda(z, z).
        if isinstance(answer, sp.Lambda | sp.Poly) and answer is not sp.Id:
            answer = answer.expr
        if isinstance(answer, bool | sp.Lambda) or not isinstance(answer, sp.Expr | int | float):
            raise Unreadable(
                f"The answer must be a SymPy expression, but yours is {described(answer)}"
            )
        if isinstance(answer, sp.Expr) and answer.has(sp.Order):
            raise Unreadable("That is a series. If its terms are your answer, add `.removeO()`.")
        return checks.formula(answer, "The answer")

    def verdict(self, answer: Any) -> tuple[Status, str]:
        if isinstance(answer, sp.Eq) and answer.lhs.is_Symbol and self._uses(answer.lhs):
            return "wrong", "The answer must be a SymPy expression, not an equation."
        formula = unwrapped(answer)
        if isinstance(formula, np.ndarray):
            for _, value, advice in notation.overwritten(self.right.free_symbols):
                if isinstance(value, np.ndarray):
                    return "wrong", advice
        status, message = super().verdict(answer)
        if status != "wrong":
            return status, message
        if isinstance(formula, sp.Expr) and self._rounds_a_constant(formula):
            return "right", self.praise()
        return status, self._overwritten(formula) or message

    @cached_property
    def symbols(self) -> set[sp.Symbol]:
        """The mistakes' too, so that no reply shows which of them the answer uses."""
        mistakes = (self.read(self.resolve(mistake)) for mistake, _ in self.mistakes)
        return set().union(*(formula.free_symbols for formula in (self.right, *mistakes)))

    def _uses(self, symbol: sp.Symbol) -> bool:
        return self._in_common_symbols(symbol)[0] in self.right.free_symbols

    def _rounds_a_constant(self, formula: sp.Expr) -> bool:
        """Whether it is right but for decimals of three figures or more, such as 0.693 for ln 2."""
        moved = []
        for decimal in formula.atoms(sp.Float):
            _, digits, exponent = Decimal(repr(float(decimal))).normalize().as_tuple()
            if len(digits) >= 3 and isinstance(exponent, int) and exponent < 0:
                moved.append(formula.xreplace({decimal: decimal + 10.0**exponent / 2}))
        if not moved:
            return False
        common = self._in_common_symbols(self.right, *map(self.read, [formula, *moved]))
        return all(
            abs(mine - theirs) <= min(sum(abs(end - mine) for end in ends), 0.02 * abs(theirs))
            for _, (theirs, mine, *ends) in sample(common, points=8)
        )

    def _overwritten(self, formula: Any) -> str:
        """The advice, if a variable's new value has taken the place of its symbol."""
        lost = list(notation.overwritten(self.right.free_symbols))
        (given,) = self._in_common_symbols(self.read(formula))
        values = {s: v for s, v, _ in lost if isinstance(v, sp.Expr | int | float | np.number)}
        declared = (self.answer, *(mistake for mistake, _ in self.mistakes))
        if values and not any(self.same(given, self.read(self.resolve(d))) for d in declared):
            explained = self.same(given, self.right.subs(values, simultaneous=True))
            return " ".join(
                advice
                for symbol, _, advice in lost
                if symbol in values and (explained or not given.has(symbol))
            )
        return ""

    def same(self, given: sp.Expr, expected: sp.Expr) -> bool:
        given, expected = self._in_common_symbols(given, expected)
        if not self.up_to_constant:
            return _agree(given, expected)
        names = {symbol.name for symbol in self.up_to_constant}
        ratio = given / expected
        moved = ratio.xreplace({s: s * 9 / 10 ** (1 + i / 7) for i, s in _named(ratio, names)})
        positive = all(r.imag == 0 and r.real > 0 for _, (r,) in sample([ratio]))
        return positive and _agree(ratio, moved)

    def diagnose(self, given: sp.Expr) -> str:
        given, expected = self._in_common_symbols(given, self.right)
        mine, theirs = ({str(s) for s in e.free_symbols} for e in (given, expected))
        strangers = mine - set(map(str, self.symbols))
        if strangers and not self.up_to_constant:
            return (
                f"Your formula contains {_names(strangers)}. Write it with only the symbols that "
                "the question asks for."
            )
        if self.same(-given, expected):
            return by_ratio(-1.0, 1e-9)
        ratios = [value for _, (value,) in sample([given / expected])]
        if all(abs(r - ratios[0]) < 1e-12 * abs(r) and r.imag == 0 for r in ratios):
            return by_ratio(float(ratios[0].real), 1e-9) or (
                f"The form is right, but yours is {float(ratios[0].real):.4g} times the answer. "
                "Look for a lost or extra constant factor."
            )
        if self.same(1 / given, expected):
            return RECIPROCAL
        if theirs - mine and mine <= theirs and not self.up_to_constant:
            return (
                f"The answer depends on {_names(theirs - mine)}, and your formula does not. If you "
                "typed a name and it has vanished, see whether you overwrote that symbol."
            )
        for symbol in sorted(expected.free_symbols, key=str):
            if self.same(given * symbol, expected):
                return f"Nearly: a factor of {_names({str(symbol)})} has gone missing."
            if self.same(given / symbol, expected):
                return f"Nearly: there is one factor of {_names({str(symbol)})} too many."
        typed = given.xreplace({s: sp.Symbol(notation.variable(str(s))) for s in self.symbols})
        return f"Your formula, {quoted(str(typed))}, is not equivalent to the answer."

    def _in_common_symbols(self, *expressions: sp.Expr) -> list[sp.Expr]:
        """Symbols or functions of one name are the same, with the answer's assumptions."""
        own = [*self.symbols - self.right.free_symbols, *self.right.free_symbols]
        expressions = tuple(notation.translated(e, own, self.age) for e in expressions)
        everything = (*expressions, self.right)
        known = {s.name: s for e in everything for s in e.atoms(sp.Symbol)}
        functions = {f.name: f.func for e in everything for f in e.atoms(AppliedUndef)}
        renamed = (
            e.xreplace({s: known[s.name] for s in e.atoms(sp.Symbol)}).replace(
                lambda node: isinstance(node, AppliedUndef), lambda f: functions[f.name](*f.args)
            )
            for e in expressions
        )
        return [e.replace(lambda node: node.is_Derivative, lambda d: d.doit()) for e in renamed]


def _agree(given: sp.Expr, expected: sp.Expr) -> bool:
    """Equal at random points to nine digits, which lets Python's 1/3 stand for a third."""
    values = (values for _, values in sample([given, expected], points=8))
    floor = 1e-12 if expected == 0 else 0
    return all(abs(mine - theirs) <= 1e-9 * abs(theirs) + floor for mine, theirs in values)


def _named(expression: sp.Expr, names: set[str]) -> list[tuple[int, sp.Symbol]]:
    return list(enumerate(sorted((s for s in expression.free_symbols if str(s) in names), key=str)))


def _names(names: set[str]) -> str:
    return ", ".join(quoted(notation.variable(name)) for name in sorted(names))
