"""The object that lists an opening and its closes. All that needs no policy is checked before any is read."""

import datetime
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from cadangan.engine.assumptions.basis import plan_key
from cadangan.i18n import format_date
from cadangan.i18n import gettext as _
from cadangan.movement import Assumed
from cadangan.movement.roll_forward.ledger import BALANCE_OF, Ledger, parse_ledger
from cadangan.problems import InputError, Problem, named, naming, refusal
from cadangan.psak117.cells import Plans, plans_of
from cadangan.psak117.measuring import why_no_close
from cadangan.psak117.opening import Opening
from cadangan.psak117.opening_request import parse_opening
from cadangan.requests.basis import parse_portfolio_basis
from cadangan.requests.best_estimate import CurveFinder
from cadangan.requests.reading import Fields

_PERIOD_KEYS = ("date", "portfolio", "basis", "ledger")
_CHOICES = ("opening", "discount_units", "cushion", "other_comprehensive_income")
MOST_PERIODS = 1_200


class PeriodRequest(NamedTuple):
    date: datetime.date
    portfolio: Any  # as the caller's `find_portfolio` gave it
    assumed: Assumed
    plans: Plans
    ledger: Ledger


class ChainRequest(NamedTuple):
    opening: Opening
    periods: list[PeriodRequest]  # the first is the opening's


def parse_chain(
    data: object, find_portfolio: Callable[[Any], Any], find_basis: Callable[[Any], Assumed], find_curve: CurveFinder
) -> ChainRequest:
    """The first two finders take a period's `portfolio` and `basis` as they were given, and may raise InputError."""
    fields = Fields(data, "closes", ("periods", *_CHOICES), [])
    listed = fields.data.get("periods")
    if fields.is_object and not (isinstance(listed, list | tuple) and 0 < len(listed) <= MOST_PERIODS):
        message = _("Give a list of 1 to %(most)s periods, with the opening first.") % {"most": MOST_PERIODS}
        fields.problems.append(Problem("periods", message))
    if fields.problems:
        raise InputError(fields.problems)
    periods: list[PeriodRequest] = []
    for number, given in enumerate(fields.data["periods"], 1):
        with naming(_("Period %(number)s") % {"number": number}):
            periods.append(_period(given, periods[-1].date if periods else None, find_portfolio, find_basis))
    choices = {key: fields.data.get(key) for key in _CHOICES}
    try:
        opening = parse_opening(choices, periods[0].date, periods[0].plans, find_curve)
    except InputError as error:
        raise InputError(_under_its_group(problem, choices["opening"]) for problem in error.problems) from None
    portfolios = {plan_key(plan.portfolio) for period in periods for plan in period.plans.values()}
    for name in opening.other_comprehensive_income:
        if plan_key(name) not in portfolios:
            raise refusal("other_comprehensive_income", _("No plan or policy is in a portfolio of this name."), name)
    return ChainRequest(opening, periods)


def _period(
    data: object,
    before: datetime.date | None,
    find_portfolio: Callable[[Any], Any],
    find_basis: Callable[[Any], Assumed],
) -> PeriodRequest:
    fields = Fields(data, "periods", _PERIOD_KEYS, [])
    fields.require("date", "portfolio", "basis")
    date = fields.date("date")
    if date and before and date <= before:
        message = _("A period must end after the one before it, which ended on %(date)s. Put the dates in order.")
        fields.refuse("date", message % {"date": format_date(before)})
    if fields.problems or date is None:
        raise InputError(fields.problems)
    portfolio, assumed = find_portfolio(fields.data["portfolio"]), find_basis(fields.data["basis"])
    basis = parse_portfolio_basis(*assumed)
    if cause := why_no_close(assumed.data):
        raise refusal("best_estimate", cause)
    given = {} if fields.data.get("ledger") is None else fields.data["ledger"]
    ledger = _ledger(given) if before else _opening_ledger(given)
    return PeriodRequest(date, portfolio, assumed, plans_of(basis, date), ledger)


def _ledger(data: Any) -> Ledger:
    """Keeps a portfolio that has no amounts too, so that settling can refuse its name if it is unknown."""
    checked = parse_ledger(data, None)
    return {str(name): checked.get(str(name), {}) for name in data}


def _opening_ledger(data: Any) -> Ledger:
    """No period ends at the opening, so its balances may come without the amounts paid."""
    if isinstance(data, Mapping):
        nothing_paid = dict.fromkeys(BALANCE_OF, 0)
        data = {name: {**nothing_paid, **own} if isinstance(own, Mapping) else own for name, own in data.items()}
    return _ledger(data)


def _under_its_group(problem: Problem, groups: Any) -> Problem:
    """Names an opening group where the problem has its row, which a JSON file does not show."""
    if problem.row is None:
        return problem
    given = groups[problem.row - 1]
    name = given.get("group") if isinstance(given, Mapping) else None
    place = _("Opening group %(number)s") % {"number": problem.row} + f" ({name})" * isinstance(name, str)
    return named(place, Problem(problem.field, problem.message, value=problem.value))
