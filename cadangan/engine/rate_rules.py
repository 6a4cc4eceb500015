"""What makes a column of rates a mortality table, whether it came from a file, the admin or the API."""

from collections.abc import Sequence
from itertools import pairwise
from math import isfinite, isnan
from statistics import median

from cadangan.engine.mortality import Rates, Table
from cadangan.i18n import gettext as _
from cadangan.problems import InputError, Problem, refusal

OLDEST_AGE = 200
# A slipped decimal point is a factor of 10; graduated rates stay well within this factor of their neighbours.
_FAR = 2.5
_MOST_OUTLIERS_NAMED = 10


def checked_rates(
    ages: Sequence[float], rates: Sequence[float], *, field: str, rows: Sequence[int] | None = None
) -> Rates:
    """The rates in order of age, or a refusal listing everything wrong. `rows` says where each pair came from."""
    if len(ages) != len(rates):
        raise refusal(field, _("The ages and the rates differ in number. Give one rate for each age."))
    if len(ages) == 0:
        raise refusal(field, _("There are no rates. Give one rate for each age."))
    problems = []
    positions: dict[int, int] = {}
    places: Sequence[int | None] = [None] * len(ages) if rows is None else rows
    for position, (age, rate, row) in enumerate(zip(ages, rates, places, strict=True)):
        if not (0 <= age <= OLDEST_AGE and age == int(age)):
            message = _("An age must be a whole number from 0 to %(oldest)s.") % {"oldest": OLDEST_AGE}
            problems.append(Problem(field, message, row, value=_shown(age)))
            continue
        if positions.setdefault(int(age), position) != position:
            message = _("Age %(age)s appears more than once. Keep one rate for each age.")
            problems.append(Problem(field, message % {"age": int(age)}, row))
        if isnan(rate):
            message = _("The rate at age %(age)s is missing or is not a number. Give a rate from 0 to 1.")
            problems.append(Problem(field, message % {"age": int(age)}, row))
        elif not 0 <= rate <= 1:
            message = _("The rate at age %(age)s is outside 0 to 1 (0 to 1000 per mille). Correct it.")
            problems.append(Problem(field, message % {"age": int(age)}, row, value=_shown(rate)))
    ordered = sorted(positions)
    for before, after in pairwise(ordered):
        if after > before + 1:
            problems.append(Problem(field, _gap(before + 1, after - 1), places[positions[after]]))
    if problems:
        raise InputError(problems)
    return Rates(ordered[0], tuple(abs(float(rates[positions[age]])) for age in ordered))


def table_warnings(table: Table) -> list[str]:
    """What is allowed, but is more often a slip than meant."""
    if table.male == table.female:
        labelled = [(_("Rates"), table.male)]
    else:
        labelled = [(_("Male rates"), table.male), (_("Female rates"), table.female)]
    return [f"{label}: {warning}" for label, rates in labelled if rates for warning in _outliers(rates) + _end(rates)]


def _gap(first: int, last: int) -> str:
    if first == last:
        return _("Age %(age)s is missing. Give a rate for every age, with no gaps.") % {"age": first}
    message = _("Ages %(first)s to %(last)s are missing. Give a rate for every age, with no gaps.")
    return message % {"first": first, "last": last}


def _outliers(rates: Rates) -> list[str]:
    # The closing 1 is a convention, and mortality at birth is many times that of the years after it.
    used = enumerate(rates.ultimate[: rates.last_age - rates.first_age + 1], start=rates.first_age)
    curve = {age: rate for age, rate in used if rate < 1 and age > 0}
    found = []
    for age, rate in curve.items():
        # Medians, so that one wrong rate does not cast doubt on those beside it.
        nearest = sorted(curve, key=lambda other: abs(other - age))[:5]
        typical = median(curve[other] for other in nearest)
        # Rates also fall steeply through early childhood.
        limit = _FAR * 3 if age == 1 else _FAR * 2 if age == 2 else _FAR
        if len(nearest) >= 3 and (rate > typical * limit or rate < typical / _FAR):
            message = _("The rate at age %(age)s, %(rate)s, is far from its neighbours (about %(typical)s). Check it.")
            found.append(message % {"age": age, "rate": _shown(rate), "typical": _shown(typical)})
    if rates.first_age == 0 and 1 in curve and not curve[1] / _FAR <= rates.ultimate[0] <= curve[1] * 40:
        message = _("The rate at age %(age)s, %(rate)s, is far from its neighbours (about %(typical)s). Check it.")
        found.insert(0, message % {"age": 0, "rate": _shown(rates.ultimate[0]), "typical": _shown(curve[1])})
    if len(found) > _MOST_OUTLIERS_NAMED:
        more = _("Further rates far from their neighbours: %(count)s. Check that the table is graduated.")
        found[_MOST_OUTLIERS_NAMED:] = [more % {"count": len(found) - _MOST_OUTLIERS_NAMED}]
    return found


def _end(rates: Rates) -> list[str]:
    length = rates.last_age - rates.first_age + 1
    last = rates.ultimate[length - 1]
    if last < 1:
        message = _(
            "The last rate, at age %(age)s, is %(rate)s and not 1. Whole life cover ends after that age, "
            "and terms that run past it are refused. To close the table, end it with a rate of 1."
        )
        return [message % {"age": rates.last_age, "rate": _shown(last)}]
    if length < len(rates.ultimate):
        message = _("The rate at age %(age)s is 1, which ends the table. The later rates, to age %(last)s, are unused.")
        return [message % {"age": rates.last_age, "last": rates.first_age + len(rates.ultimate) - 1}]
    return []


def _shown(number: float) -> str:
    return f"{number:.10f}".rstrip("0").rstrip(".") if isfinite(number) and abs(number) < 1e12 else f"{number:g}"
