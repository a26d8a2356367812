"""How many units to test, and for how long, judged before there are any data."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

import mixlearn as ml
from mixlearn.display import counted, significant
from mixlearn.errors import positive, whole
from mixlearn.labs.control_sets import model_controls, prior_controls
from mixlearn.labs.controls import Choice, Controls, Settings, Slider, around
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.mixture import require_mixture
from mixlearn.numerics.arrays import Array
from mixlearn.plots import style
from mixlearn.plots.axes import hold

CODE = """
risk = ml.studies.preposterior(
    model, prior, n, time, reliability=reliability, replications=replications, rng=seed
).risk.item()
print("typical error:", np.sqrt(risk))
print("expected total cost:", unit_cost * n + time_cost * time + stakes * risk / 0.1**2)
"""
REPLICATIONS = 250
QUANTITIES = {"reliability": "The reliability at the mission time", "p": "The share of kind 1, p"}
NEAR = {0.05: "#B9A0D6", 0.2: "#E3D9EF"}
"""The shades of the plans that cost at most this share more than the best."""
PARTS = {"units": style.SKY, "time": style.ORANGE, "errors": style.PURPLE}
BEST: style.Style = {"color": style.INK, "marker": "*", "markersize": 13, "linestyle": "none"}
YOURS: style.Style = {"color": style.VERMILION, "marker": "o", "markersize": 8, "linestyle": "none"}


class Plan(NamedTuple):
    n: Any
    time: Any
    risk: Any

    def costs(self, v: Settings) -> tuple[Any, Any, Any]:
        """Of the units, of the time, and to be expected from the error."""
        return v.unit_cost * self.n, v.time_cost * self.time, v.stakes * self.risk / 0.1**2

    def total(self, v: Settings) -> Any:
        return sum(self.costs(v))


def planning(
    model: ml.Mixture | None = None,
    prior: ml.Prior | None = None,
    mission: float = 12.0,
    largest: int = 120,
    **start: Any,
) -> Lab:
    """The expected total cost of every plan, of yours, and of not testing at all.

    An error costs `stakes` times (error / 0.1)². Plans run to about `largest` units and 1.5
    missions. Keywords start the controls: `n`, `time`, `unit_cost`, `time_cost`, `stakes`,
    `quantity` ("reliability" or "p"), `seed`, and the shapes and the prior as in the `posterior`
    lab. The families must be conjugate, and the prior proper.

    >>> import mixlearn as ml
    >>> "The best plan is not to test" in ml.labs.planning(stakes=5000).readout
    True
    """
    if model is None:
        model = ml.Mixture(ml.Exponential(), ml.Weibull(shape=2))
        prior = prior or ml.Prior(rate1=ml.Gamma(4, 16), rate2=ml.Gamma(2, 2000), p=ml.Beta(2, 8))
    require_mixture(model)
    batch = -(-whole(largest, "largest") // 12)
    step = significant(positive(mission, "mission") / 12, 1)
    sizes = tuple(range(batch, 13 * batch, batch))
    times = [significant(step * count, 3) for count in range(1, 19)]

    @lru_cache(3 * len(times))  # A new plan or a new cost needs no new simulation.
    def risks(model: Any, prior: Any, at: Any, seed: int, n: tuple[int, ...], time: float) -> Array:
        options = {"reliability": at, "replications": REPLICATIONS, "rng": seed}
        return ml.studies.preposterior(model, prior, n, time, **options).risk.to_numpy()

    def update(v: Settings, view: View) -> Iterator[float]:
        at = v.mission if v.quantity == "reliability" else None
        chosen = v.pick("model", "prior", "n", "time", "unit_cost", "time_cost", "stakes", "seed")
        view.code(CODE, **chosen, reliability=at, replications=REPLICATIONS)
        problem = v.model, v.prior, at, v.seed
        untested, own = risks(*problem, (0, v.n), v.time)
        rows = []
        for time in times:
            misses = risks.cache_info().misses
            rows.append(risks(*problem, sizes, time))
            if risks.cache_info().misses > misses:
                yield len(rows) / (len(times) + 1)
        grid = Plan(*np.meshgrid(sizes, times), np.array(rows))
        cheapest = Plan(*(values.flat[grid.total(v).argmin()] for values in grid))
        plans = {"no test": Plan(0, 0, untested), "yours": Plan(v.n, v.time, own)}
        plans["best"] = min(cheapest, *plans.values(), key=lambda plan: plan.total(v))
        _show(v, view, grid, plans)

    def cost(name: str, label: str, usual: float) -> Slider:
        """Centred on the starting value, so that any currency will do."""
        value = positive(start.get(name, usual), name)
        return around(name, label, value, 20, step=1 if value >= 100 and not value % 1 else None)

    controls: dict[str, Controls] = {
        "Plan": [
            Slider("n", "Units on test, n", 2 * batch, batch, sizes[-1], batch),
            Slider("time", "Length of the test, T", times[2], step, times[-1], step),
            cost("unit_cost", "Cost of a unit on test", 500),
            cost("time_cost", "Cost per unit of time", 3000),
            cost("stakes", "Cost of an error of 0.1", 100_000),
        ],
        "Aim": [
            Choice("quantity", "What to estimate", QUANTITIES),
            around("mission", "Mission time", mission, 4, when=lambda v: v.quantity != "p"),
            model_controls(model),
        ],
        "Prior": [prior_controls(prior)],
    }
    return Lab(update, controls, start, simulated=True, traced=(), repeatable=True)


def _show(v: Settings, view: View, grid: Plan, plans: dict[str, Plan]) -> None:
    best, yours = plans["best"], plans["yours"]
    chart, bars = view.panels("AAABB")
    _map(chart, grid, grid.total(v) / best.total(v) - 1)
    chart.plot(yours.n, yours.time, label="yours", clip_on=False, **YOURS)
    chart.plot(best.n, best.time, label="best", clip_on=False, **BEST)

    heights = np.transpose([plan.costs(v) for plan in plans.values()])
    for (name, colour), height, top in zip(PARTS.items(), heights, heights.cumsum(0), strict=True):
        bars.bar(range(3), height, bottom=top - height, color=colour, label=name)
    bars.set_xticks(range(3), list(plans))
    bars.set(ylabel="expected cost", xlim=(-0.6, 2.6))
    hold(bars, "y", 0, heights.sum(axis=0).max())

    view.caption("Left: every plan, shaded where it is nearly the best. Right: three plans' costs.")
    advice = f"{counted(int(best.n), 'unit')} until time {best.time:g}" if best.n else "not to test"
    extra = yours.total(v) / best.total(v) - 1
    verdict = f"costs {extra:.0%} more" if round(extra, 2) else "is as good"
    view.say(f"The best plan is {advice}. Yours {verdict}.")
    view.table(
        ["", "cost of the test", "typical error", "cost of errors", "total"],
        [_row(name, plan.costs(v), plan.risk) for name, plan in plans.items()],
    )
    if best.n == grid.n.max() or best.time == grid.time.max():
        view.note("The best plan is at the edge of the map, so a better one may lie beyond it.")


def _map(ax: Axes, grid: Plan, extra: Array) -> None:
    ax.contourf(grid.n, grid.time, extra, levels=[-1, *NEAR], colors=list(NEAR.values()))
    for share, colour in NEAR.items():
        ax.fill_between([], [], color=colour, label=f"within {share:.0%}")
    ax.set(xlabel="units on test, n", ylabel="length of the test, T")
    ax.set(xlim=(0, grid.n.max()), ylim=(0, grid.time.max()))


def _row(name: str, costs: tuple[float, float, float], risk: float) -> list[object]:
    units, time, errors = costs
    test, wrong, total = (f"{significant(x, 3):,.10g}" for x in (units + time, errors, sum(costs)))
    return [name, test, f"{np.sqrt(risk):.3g}", wrong, total]
