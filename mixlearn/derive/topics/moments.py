"""The posterior expectations that the losses need, as sums over the terms of the posterior."""

from dataclasses import replace
from functools import cache

import sympy as sp

from mixlearn.derive.checks import equals
from mixlearn.derive.derivation import Derivation
from mixlearn.derive.expansions import Expansion, positive
from mixlearn.derive.integrals import integrate, over_share
from mixlearn.derive.kinds import Kinds, beta_density
from mixlearn.derive.notation import K, b, c, d, h, j, p, q, theta
from mixlearn.derive.scripts import script
from mixlearn.derive.sheet import Sheet
from mixlearn.derive.topics.areas import SMOOTH
from mixlearn.derive.topics.posterior import NOTATION, derive_posterior, grid_runs, in_full
from mixlearn.derive.topics.within import Closed, averaged, closed_form
from mixlearn.derive.typeset import latex
from mixlearn.derive.working import Algebra, Working
from mixlearn.errors import MixlearnError
from mixlearn.symbolic.decision import E

_EXPONENTIAL_SERIES = """
    # Term j of the series for exp(-decay * p) raises the power of p by j.
    term = (-decay)**j / sp.factorial(j) * sp.beta({0} + j, {1}) / sp.beta({0}, {1})
    within = sp.Sum(term, (j, 0, sp.oo))
"""


def expectation(
    sheet: Sheet,
    name: str,
    population: Kinds,
    parameter: sp.Symbol,
    function: sp.Expr,
    sentence: str,
    expansion: Expansion,
) -> sp.Expr:
    """Add the step for E[function of θ]."""
    value = function.xreplace({theta: parameter})
    closed = closed_form(population, parameter, expansion)
    if closed is None:
        within, lines = averaged(population.owner(parameter), value, expansion)
        working = Working(lines, runs=grid_runs(population.owner(parameter), expansion))
    else:
        within, working = _in_closed_form(closed, value)
    how, where = "it is the integral against the posterior", in_full(sheet, expansion)
    if closed and parameter == p and isinstance(value, sp.exp):
        series = closed(_kummer(sheet).xreplace({q: -value.exp / p}))
        test = equals(expansion.average(series), "each term is the series above")
    elif closed and isinstance(value, sp.log):
        # ln θ is the slope of θ^h at h = 0.
        power = integrate(parameter**h * sheet["posterior"], population)
        test = equals(power.diff(h).xreplace({h: sp.S.Zero}), how, where=where)
    else:
        test = equals(integrate(value * sheet["posterior"], population), how, where=where)
    return sheet.add(
        name,
        latex(E(value)),
        expansion.average(within),
        sentence,
        test,
        working.script.then(expansion.averaged("within")),
        algebra=working.algebra,
        runs=working.runs if expansion.side == "survival" else [],
        positive=working.positive,
    )


def _in_closed_form(closed: Closed, value: sp.Expr) -> tuple[sp.Expr, Working]:
    """The mean of a power, an exponential or the log of the parameter, under its kernel."""
    kernel, parameter, (base, order) = closed.kernel, closed(theta), value.as_base_exp()
    if value == sp.log(parameter):
        within = closed(kernel.mean_log)
        lines = closed.script("sp.expand(sp.diff(area, A) / area)")
        return within, Working(lines, runs=[closed.runs(kernel.expected_log, within)])
    if isinstance(value, sp.exp) and not (decay := -order / parameter).has(parameter):
        within, change = closed(kernel.exponential_moment.xreplace({q: decay})), {b: b + decay}
        runs = [closed.runs(kernel.log_exponential_moment, sp.log(within), decay)]
        if parameter == p:
            series = _EXPONENTIAL_SERIES.format(closed(c), closed(d))
            return within, Working(script(series, decay=decay), runs=runs)
    elif base == parameter and not order.has(parameter):
        moment, first = kernel.power_moment.xreplace({h: order}), kernel.parameters[0]
        within = closed(sp.gammasimp(moment) if order.is_Integer else moment)
        runs = [closed.runs(kernel.log_power_moment, sp.log(within), order)]
        change = {first: first + order}
    else:
        raise MixlearnError(
            f"This estimator needs E[{value}], and only powers, exponentials and the log of "
            f"{parameter} are derived as sums. ml.derive.estimator(loss) gives the rule."
        )
    factors = {"to average": value, "one term's kernel": closed(kernel.kernel)}
    algebra = Algebra(factors, closed(kernel.kernel.xreplace(change)))
    return within, Working(
        closed.mean_script(value), algebra, runs, [*map(closed, change.values())]
    )


def _kummer(sheet: Sheet) -> sp.Expr:
    density = beta_density(c, d) / sp.beta(c, d)
    test = equals(sp.Integral(sp.exp(-q * p) * density, (p, 0, 1)), "it is the integral", at=SMOOTH)
    by_powers = over_share((-q) ** j * p**j / sp.factorial(j) * density)
    return sheet.add(
        "series",
        r"\int_0^1 e^{-qp}\, \frac{p^{c-1}(1-p)^{d-1}}{\mathrm{B}(c, d)}\, dp",
        sp.Sum((-q) ** j * sp.beta(c + j, d) / (sp.factorial(j) * sp.beta(c, d)), (j, 0, sp.oo)),
        "The factor $e^{-qp}$ does not merge into a Beta kernel. Expand it as a power series and "
        "integrate each power. The result is Kummer's function ${}_1F_1(c; c + d; -q)$.",
        replace(test, via=sp.Sum(by_powers, (j, 0, sp.oo))),
        script(_EXPONENTIAL_SERIES.format(c, d), decay=q).then("within"),
    )


@cache
def derive_moments(population: Kinds, parameter: sp.Symbol) -> Derivation:
    expansion = positive(population)
    sheet = Sheet(derive_posterior(population, expansion))
    closed = closed_form(population, parameter, expansion)
    sentence = "A moment is an integral against the posterior."
    if expansion.limits:
        sentence = "A moment is the weighted average of the terms' own moments."
    if closed:
        _raised(sheet, population, expansion, closed)
        sentence += " It exists only while every Gamma function's argument is positive."
    exponential = "The LINEX loss needs the expectation of an exponential."
    if closed and parameter != p:
        exponential += r" It adds $q$ to $\phi$, and exists only if every $\phi + q$ is positive."
    for name, function, words in [
        ("power", theta**h, sentence),
        ("mean", theta, "Averaging the parameter itself gives the posterior mean."),
        ("square", theta**2, "With $h = 2$, less the squared mean, it gives the variance."),
        ("exponential", sp.exp(-q * theta), exponential),
    ]:
        expectation(sheet, name, population, parameter, function, words, expansion)
    return sheet.finish(population.title(f"Posterior moments of {parameter}"), NOTATION)


def _raised(sheet: Sheet, population: Kinds, expansion: Expansion, closed: Closed) -> None:
    parameter, kernel = closed(theta), closed.kernel
    first = closed(c) if parameter == p else population.owner(parameter).a
    area = sheet["constant"].function if expansion.limits else sheet["constant"]
    raised = area.xreplace({first: first + h})
    # The slope of ln E[θ^h] at h = 0 is E[ln θ], which the entropy loss's risk needs.
    slope = sp.log((raised / area).rewrite(sp.gamma)).diff(h).subs(h, 0)
    sheet.add(
        "raised",
        latex(E(parameter**h)),
        expansion.total(raised) / K,
        f"Multiplying the posterior by ${latex(parameter)}^h$ only raises one power by $h$, so the "
        "integral is $K$ with that one change. This is the form the papers print.",
        equals(
            integrate(parameter**h * sheet["posterior"], population),
            "it is the integral against the posterior",
            where=sheet.meanings("I"),
        ),
        script(expansion.summed(f"area.subs({first}, {first} + h)") + " / K", area=area),
        runs=[
            closed.runs(kernel.log_power_moment, sp.log(raised / area), h),
            closed.runs(kernel.expected_log, slope),
        ],
        positive=[closed(kernel.parameters[0]) + h],
    )
