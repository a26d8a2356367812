"""When the s-th of m future units will fail."""

from functools import lru_cache
from typing import Any

import numpy as np

import mixlearn as ml
from mixlearn.display import counted, significant
from mixlearn.errors import whole
from mixlearn.labs.catalogue._fitted import fit_controls
from mixlearn.labs.control_sets import level_control
from mixlearn.labs.controls import Choice, Settings, Slider, Toggle
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.population import Model, population_of
from mixlearn.plots import style
from mixlearn.plots.axes import hold, label_time
from mixlearn.plots.densities import density

CODE = """
data = data.censor(time)
bayesian = ml.posterior(model, data, prior).predict(s=s, m=m)
print(bayesian.median(), bayesian.interval(level))
"""
PLUG_IN_CODE = """\
plug_in = ml.mle(model, data).distribution.predict(s=s, m=m)
print(plug_in.median(), plug_in.interval(level))
"""
LINES = {"Bayesian": style.POSTERIOR, "plug-in": style.MLE}
SKEWED = 12
"""An upper bound this many times the median would leave the rest in a corner of a linear axis."""


def prediction(
    model: Model | None = None,
    data: ml.LifeData | None = None,
    prior: ml.Prior | None = None,
    **start: Any,
) -> Lab:
    """The time of the s-th failure among m new units, with its prediction interval.

    `plug_in=True` adds the interval that treats the maximum-likelihood estimates as the truth.
    Other keywords start the controls `s`, `m`, `level`, `axis`, and those of the test and the
    prior in the `posterior` lab.

    >>> import mixlearn as ml
    >>> "the 2nd failure" in ml.labs.prediction(s=2, m=5, plug_in=True).readout
    True
    """
    model, data, shapes, stop, beliefs = fit_controls(model, data, prior)
    # Under a cure fraction only an early failure of many units is sure to come.
    enough = round(significant(20 * data.units / (data.failures or 1), 1))
    which, units, most = (4, 8, 100) if population_of(model).all_fail else (1, enough, 5 * enough)
    # Moving s or m needs no new fit.
    posterior, mle = lru_cache(2)(ml.posterior), lru_cache(2)(ml.mle)

    def update(v: Settings, view: View) -> None:
        code = CODE + (PLUG_IN_CODE if v.plug_in else "")
        view.code(code, data=data, **v.pick("model", "prior", "time", "s", "m", "level"))
        post = posterior(v.model, v.data, v.prior)
        forecasts = {"Bayesian": post.predict(s=v.s, m=v.m)}
        if v.plug_in and (fit := view.attempt(mle, v.model, v.data)):
            forecasts["plug-in"] = fit.distribution.predict(s=v.s, m=v.m)
        tail = (1 - v.level) / 2
        points = [tail, 0.5, 1 - tail]
        bounds = {"Bayesian": np.asarray(forecasts["Bayesian"].quantile(points))}
        if "plug-in" in forecasts:  # Under a cure fraction it alone may have no upper end.
            found = view.attempt(forecasts["plug-in"].quantile, points)
            bounds |= {} if found is None else {"plug-in": np.asarray(found)}
        low, median, high = bounds["Bayesian"]
        log = v.axis == "log" or (v.axis == "auto" and high > SKEWED * median)

        curves, bars = view.panels("A;B", (3, 1))
        for ax in (curves, bars):
            ax.set_xscale("log" if log else "linear")
        first, last = min(b[0] for b in bounds.values()), max(b[2] for b in bounds.values())
        bars.set_xlim(hold(curves, "x", first if log else 0, last))
        top = 0.0
        for row, (name, (lower, middle, upper)) in enumerate(bounds.items()):
            line, pdf = LINES[name], forecasts[name].pdf
            top = max(top, density(curves, pdf, (lower, upper), line, name, shade=row == 0))
            bars.plot([lower, upper], [row, row], marker="|", markersize=10, **line)
            bars.plot(middle, row, "o", color=line["color"])
        left, right = curves.get_xlim()
        if left <= v.time <= right:
            curves.axvline(v.time, label="end of the test", **style.GUIDE)
        hold(curves, "y", 0, top)
        curves.set(ylabel="density of log time" if log else "density", yticks=[])
        bars.set_yticks(range(len(bounds)), list(bounds))
        bars.set_ylim(len(bounds) - 0.4, -0.6)
        label_time(bars, v.data.unit, "time of the failure")

        view.caption(
            "Above: the predictive density, with the Bayesian interval shaded. "
            "Below: interval and median."
        )
        view.say(
            f"Of {counted(v.m, 'new unit')}, the {_ordinal(v.s)} failure comes between "
            f"{low:.4g} and {f'{high:.4g} {v.data.unit}'.strip()}, with probability {v.level:.0%}."
        )
        view.table(
            ["method", "median", f"{v.level:.0%} prediction interval", "length"],
            [(name, b[1], (b[0], b[2]), b[2] - b[0]) for name, b in bounds.items()],
        )
        view.note(*post.notes)

    axes = {"auto": "Logarithmic if the tail is long", "linear": "Linear", "log": "Logarithmic"}
    controls = {
        "Predict": [
            Slider(
                "m", "New units, m", whole(start.get("m", units), "m"), 1, most, 1, log=most > 100
            ),
            Slider(
                "s", "Which failure, s (1 is the first)", which, 1, lambda v: v.m, 1, log=most > 100
            ),
            level_control(),
            Toggle("plug_in", "Show the plug-in interval too"),
            Choice("axis", "Time axis", axes),
        ],
        "Test": [stop, shapes],
        "Prior": [beliefs],
    }
    return Lab(
        update,
        controls,
        start,
        traced=[style.POSTERIOR],
        sweep=lambda v: [{"s": v.m}, {"s": 1}],
        repeatable=True,
    )


def _ordinal(number: int) -> str:
    endings = {} if 11 <= number % 100 <= 13 else {1: "st", 2: "nd", 3: "rd"}
    return f"{number}{endings.get(number % 10, 'th')}"
