"""The exercises of lesson 9, on cancellation."""

import math

import sympy as sp

from mixlearn.exercises.kinds import Choice, Formula, Function, Number

w = sp.Symbol("w", integer=True, positive=True)
F = 0.75
PER_SURVIVOR = math.log10((1 + F) / (1 - F))


def reliability(rate: float, g: float) -> float:
    return -math.expm1(-rate * g)


def _exact_until() -> int:
    """What a student finds who adds the terms, and does not use the rule."""
    sums = {n: sum(math.comb(n, k) * (-F) ** k for k in range(n + 1)) for n in range(1, 41)}
    return max(n for n, total in sums.items() if math.isclose(total, (1 - F) ** n, rel_tol=1e-6))


EXERCISES = {
    "9.1": Formula(
        answer=(w + 1) * (w + 2) / 2,
        hint="For a given $k$ there are $k + 1$ values of $i$. Add those up, or let "
        "`sp.summation` do it. Three survivors gave 10 terms.",
        solution=r"$1 + 2 + \dots + (w + 1)$ is `(w + 1) * (w + 2) / 2`. The positive sum has "
        "only $w + 1$ terms.",
        mistakes=[
            (w * (w + 1) / 2, "Both indices start at 0, so the last row has $w + 1$ terms."),
            ((w + 1) ** 2, "That lets $i$ run to $w$. It stops at $k$."),
            (w + 1, "That counts the values of $k$. Each has its own sum over $i$."),
        ],
    ),
    "9.2": Number(
        answer=math.floor(10 / PER_SURVIVOR),
        hint=r"You can spare 10 digits, and each survivor costs $\log_{10}\frac{1+F}{1-F}$.",
        solution=r"Each survivor costs $\log_{10} 7 = 0.845$ digits, and $10 / 0.845 = 11.8$. So "
        "{answer} survivors are safe, and one more is not.",
        mistakes=[
            (math.ceil(10 / PER_SURVIVOR), "That leaves just under 6 digits. Round down."),
            (10 / PER_SURVIVOR, "The working is right, but survivors come in whole numbers."),
            (
                _exact_until(),
                "The computer does get that far, but by luck: 0.75 is exact in binary. Use the "
                "rule, which holds for 0.7499 too.",
            ),
            (math.floor(16 / PER_SURVIVOR), "That spends all 16 digits. Keep 6 of them."),
            (math.floor(6 / PER_SURVIVOR), "That loses 6 digits. You may lose all but 6."),
            (
                math.floor(10 / math.log((1 + F) / (1 - F))),
                "Digits are counted by the logarithm to base 10: `math.log10`.",
            ),
        ],
    ),
    "9.3": Function(
        answer=reliability,
        inputs=[(2.0, 0.3), (0.5, 4.0), (2.0, 1e-9), (1.0, 1e-15)],
        hint="After `import math`, `math.expm1(z)` gives $e^z - 1$ without ever forming $e^z$.",
        solution=r"Near 1, doubles are about $10^{-16}$ apart, so $e^{-\lambda g}$ has lost most "
        r"of the digits of $\lambda g$ before you subtract. `expm1` never goes near 1. "
        "After `import math`:",
        mistakes=[
            (
                lambda rate, g: 1 - math.exp(-rate * g),
                "That is right on paper. For a tiny `rate * g` it subtracts two numbers that are "
                "almost equal, and keeps only a few digits. Use `math.expm1`.",
            ),
            (
                lambda rate, g: math.expm1(-rate * g),
                "`expm1(z)` is $e^z - 1$, and you want $1 - e^z$.",
            ),
            (
                lambda rate, g: rate * g,
                "That is excellent for a tiny `rate * g`, but it must work for large ones too.",
            ),
        ],
    ),
    "9.4": Choice(
        answer="no",
        also={"no": ["no, it would not"]},
        hint="When does the first rounding happen?",
        solution="Each term was rounded when it was computed, before any adding began. `fsum` "
        "gives the exact total of slightly wrong terms, and their errors are far larger than "
        "$10^{-18}$. The terms themselves need more digits, or a better formula.",
        mistakes=[("yes", "The adding would be perfect. Are the terms that it adds perfect?")],
    ),
}
