"""The `best_estimate` and `booked` of a basis."""

from collections.abc import Callable, Mapping
from dataclasses import fields as dataclass_fields
from dataclasses import replace
from typing import Any

from cadangan.engine.assumptions import best_estimate as engine
from cadangan.engine.assumptions.basis import FRACTIONAL_AGES, Basis
from cadangan.engine.assumptions.best_estimate import BestEstimate, Booking, Margins, ProfitBasis
from cadangan.engine.assumptions.curves import HIGHEST_RATE, LOWEST_RATE, Curve, checked_curve
from cadangan.engine.methods import METHOD_NAMES
from cadangan.i18n import gettext as _
from cadangan.problems import InputError, Problem, choices_hint, refusal
from cadangan.requests.charges import given_expenses, multiplier, rates_by_year
from cadangan.requests.mortality import TableFinder, parse_mortality
from cadangan.requests.reading import Fields, ParsedValues, is_finite_number, shown

BEST_ESTIMATE_KEYS = tuple(field.name for field in dataclass_fields(BestEstimate))
BOOKED_METHODS = (*METHOD_NAMES, *engine.BOOKED_LABELS)
PROFIT_RESERVES = (*METHOD_NAMES, *engine.PROFIT_RESERVE_LABELS)
LARGEST_SHIFT = 0.2  # in the rate of interest; a user who writes 1 far more often means one per cent

# Turns a stored curve's slug into the curve, or raises InputError.
CurveFinder = Callable[[str], Curve]


def no_stored_curves(slug: str) -> Curve:
    raise refusal("discount", _("No curve of that name is stored here. Give a flat rate, or the curve itself."), slug)


def parse_best_estimate(
    data: object, tariff: Basis, find_table: TableFinder, find_curve: CurveFinder, parsed: ParsedValues
) -> BestEstimate:
    problems: list[Problem] = []
    fields = Fields(data, "best_estimate", BEST_ESTIMATE_KEYS, problems)
    fields.require("discount")
    given: dict[str, Any] = {
        "discount": parsed.of(fields, "discount", parse_discount, find_curve),
        "spread": _shift(fields, "spread"),
        "mortality": parsed.of(fields, "mortality", parse_mortality, find_table) or tariff.mortality,
        "mortality_multiplier": multiplier(fields) or tariff.mortality_multiplier,
        "fractional_age": fields.choice("fractional_age", FRACTIONAL_AGES) or tariff.fractional_age,
        "expenses": replace(tariff.expenses, **given_expenses(fields)),
        "inflation": _rate(fields, "inflation"),
        "expenses_date": fields.date("expenses_date"),
        "commissions": parsed.of(fields, "commissions", rates_by_year, "commissions"),
        "lapses": parsed.of(fields, "lapses", rates_by_year, "lapses"),
        "timing": fields.choice("timing", engine.TIMINGS),
        "margins": _margins(fields),
        "profit_test": _profit_basis(fields),
    }
    if tariff.is_hyperbolic:
        problems.append(Problem("survival", _("Hyperbolic survival has no best estimate. Use the table's survival.")))
    if problems:
        raise InputError(replace(one, message=about_best_estimate(one.message)) for one in problems)
    return BestEstimate(**{key: value for key, value in given.items() if value is not None})


def about_best_estimate(message: str) -> str:
    return _("Best estimate: %(message)s") % {"message": message}


def parse_booked(data: object, has_best_estimate: bool) -> Booking:
    problems: list[Problem] = []
    fields = Fields(data, "booked", ("method", "floor"), problems)
    fields.require("method")
    method, floor = fields.choice("method", BOOKED_METHODS), fields.data.get("floor")
    floors = [] if floor in (None, "none") else floor if isinstance(floor, list | tuple) else [floor]
    for one in floors:
        if not isinstance(one, str) or one not in engine.FLOOR_LABELS:
            hint = choices_hint(str(one), engine.FLOOR_LABELS)
            message = _("Give none, one floor, or a list of floors.")
            problems.append(Problem("floor", f"{message} {hint}", value=shown(one)))
    if method == "best_estimate" and not has_best_estimate:
        fields.refuse(
            "method", _("The basis has no best estimate to book. Give its assumptions, or book another method.")
        )
    if problems or method is None:
        raise InputError(problems)
    return Booking(method, frozenset(floors))


def parse_discount(fields: Fields, find_curve: CurveFinder) -> Curve | None:
    data = fields.data.get("discount")
    try:
        if isinstance(data, str):
            return find_curve(data)
        if isinstance(data, Mapping):
            return _curve(data)
    except InputError as error:
        fields.problems.extend(error.problems)
        return None
    return None if (rate := _rate(fields, "discount")) is None else Curve.flat(rate)


def _curve(data: Mapping[str, Any]) -> Curve:
    problems: list[Problem] = []
    fields = Fields(data, "discount", ("kind", "tenors", "rates"), problems)
    for key in ("tenors", "rates"):
        if not isinstance(data.get(key), list | tuple) or not all(map(is_finite_number, data[key])):
            problems.append(Problem(key, _("Give a list of numbers, without quotes.")))
    if problems:
        raise InputError(problems)
    kind = fields.data.get("kind")
    return checked_curve(kind if isinstance(kind, str | None) else shown(kind), data["tenors"], data["rates"])


def _rate(fields: Fields, key: str) -> float | None:
    message = _("A rate must be above −5% and below 100%. In a file or a program, write 6% as 0.06.")
    return fields.checked(key, lambda rate: LOWEST_RATE < rate < HIGHEST_RATE, message)


def _shift(fields: Fields, key: str) -> float | None:
    message = _("Give from −20 to 20 points. In a file or a program, write half a point as 0.005.")
    return fields.checked(key, lambda shift: abs(shift) <= LARGEST_SHIFT, message)


def _margins(outer: Fields) -> Margins | None:
    if outer.data.get("margins") is None:
        return None
    problems: list[Problem] = []
    fields = Fields(outer.data["margins"], "margins", Margins._fields, problems)
    message = _("Give a margin above −100% and at most 500%. In a file or a program, write 10% as 0.1.")
    scales = [fields.checked("mortality", lambda margin: -1 < margin <= 5, message)]
    scales += [fields.checked(key, lambda margin: -1 <= margin <= 5, message) for key in ("lapses", "expenses")]
    margins = Margins(*(margin or 0.0 for margin in (*scales, _shift(fields, "interest"))))
    outer.problems += (
        replace(one, field=f"margins.{one.field}") if one.field in Margins._fields else one for one in problems
    )
    return margins


def _profit_basis(outer: Fields) -> ProfitBasis | None:
    if outer.data.get("profit_test") is None:
        return None
    fields = Fields(outer.data["profit_test"], "profit_test", ProfitBasis._fields, outer.problems)
    fields.require("earned_rate", "hurdle_rate")
    earned, hurdle = _rate(fields, "earned_rate"), _rate(fields, "hurdle_rate")
    reserve = fields.choice("reserve", PROFIT_RESERVES)
    message = _("Give a margin between −100% and 100%. In a file or a program, write 5% as 0.05.")
    target = fields.checked("target_margin", lambda margin: abs(margin) < 1, message)
    return None if earned is None or hurdle is None else ProfitBasis(earned, hurdle, reserve or "net_level", target)
