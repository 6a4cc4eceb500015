"""Yield curves. Rates are annual effective."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np

from cadangan.engine.arrays import Floats
from cadangan.i18n import gettext as _
from cadangan.i18n import gettext_noop
from cadangan.problems import InputError, Problem, refusal

CURVE_KINDS = {"spot": gettext_noop("Spot rates"), "par": gettext_noop("Par yields")}
LONGEST_TENOR = 200
MOST_TENORS = 2_500
LOWEST_RATE, HIGHEST_RATE = -0.05, 1.0
# No market pays this much, so it is a small percentage that was taken for a fraction.
_HIGHEST_ON_A_CURVE = 0.5


@dataclass(frozen=True)
class Curve:
    kind: str
    tenors: tuple[float, ...]  # in years, rising
    rates: tuple[float, ...]
    name: str = ""
    date: datetime.date | None = None

    def __hash__(self) -> int:
        """A curve is looked up often, and may have many points."""
        return hash((self.kind, len(self.rates), self.rates[0], self.rates[-1]))

    @classmethod
    def flat(cls, rate: float) -> Self:
        return cls("spot", (1.0,), (rate,))

    @cached_property
    def spot(self) -> tuple[Floats, Floats]:
        """Tenors and their spot rates. A par curve has yearly coupons, and its tenors below 1 are spot already."""
        tenors, rates = np.array(self.tenors), np.array(self.rates)
        if self.kind == "spot":
            return tenors, rates
        years = np.arange(1, int(tenors[-1]) + 1)
        annuity, factors = 0.0, []
        for year, coupon in zip(years.tolist(), np.interp(years, tenors, rates).tolist(), strict=True):
            if (factor := (1 - coupon * annuity) / (1 + coupon)) <= 0:
                message = _("As par yields, these give a discount factor of 0 or less at %(year)s years. Check them.")
                raise refusal("rates", message % {"year": year})
            annuity += factor
            factors.append(factor)
        short = tenors < 1
        return np.append(tenors[short], years), np.append(rates[short], np.array(factors) ** (-1 / years) - 1)

    def discount(self, years: Floats, spread: float = 0.0) -> Floats:
        """Its logarithm is linear between tenors. Past the last, that one's spot rate stays."""
        tenors, rates = self.spot
        forces = np.log1p(rates + spread)
        within = np.interp(years, np.append(0.0, tenors), np.append(0.0, tenors * forces))
        return np.exp(-np.where(years > tenors[-1], years * forces[-1], within))

    def to_json(self) -> dict[str, Any]:
        """A stored format: revisions and valuations keep it."""
        day = self.date and self.date.isoformat()
        return {"name": self.name, "date": day, "kind": self.kind, "tenors": [*self.tenors], "rates": [*self.rates]}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        day = datetime.date.fromisoformat(data["date"]) if data["date"] else None
        return cls(data["kind"], tuple(data["tenors"]), tuple(data["rates"]), data["name"], day)


def checked_curve(
    kind: str | None, tenors: Sequence[float], rates: Sequence[float], rows: Sequence[int] | None = None
) -> Curve:
    """In order of tenor, or a refusal listing everything wrong. `rows` says where each pair came from."""
    if kind not in CURVE_KINDS:
        message = _("Say whether the curve has par yields or spot rates. At long tenors the two differ much.")
        raise refusal("kind", message, kind)
    if len(tenors) != len(rates) or not 0 < len(tenors) <= MOST_TENORS:
        raise refusal(
            "rates", _("Give one rate for each tenor, and from 1 to %(most)s of them.") % {"most": MOST_TENORS}
        )
    places: Sequence[int | None] = rows or [None] * len(tenors)
    points, problems = list(zip(tenors, rates, places, strict=True)), []
    for tenor, rate, row in points:
        if not 0 < tenor <= LONGEST_TENOR:
            message = _("Give a tenor in years, above 0 and at most %(longest)s.") % {"longest": LONGEST_TENOR}
            problems.append(Problem("tenors", message, row, value=f"{tenor:g}"))
        if not LOWEST_RATE < rate < _HIGHEST_ON_A_CURVE:
            message = _("A rate must be above −5% and below 50%. This may be in per cent: as a fraction, 6% is 0.06.")
            problems.append(Problem("rates", message, row, value=f"{rate:g}"))
    points.sort(key=lambda point: point[0])
    for (earlier, *_rest), (tenor, _rate, row) in pairwise(points):
        if tenor == earlier:
            problems.append(
                Problem("tenors", _("This tenor is repeated. Keep one rate for each."), row, value=f"{tenor:g}")
            )
    if problems:
        raise InputError(problems)
    curve = Curve(str(kind), tuple(float(point[0]) for point in points), tuple(float(point[1]) for point in points))
    curve.spot  # noqa: B018 - refuses a par curve that cannot be bootstrapped
    return curve
