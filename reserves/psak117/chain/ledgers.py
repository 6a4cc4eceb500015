"""A close's ledger and unpaid claims, which it takes from the reports of its months so as to agree with them."""

import datetime
import math
from collections.abc import Mapping, Sequence

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from cadangan.engine.assumptions.basis import plan_key
from cadangan.movement.roll_forward.ledger import BALANCE_OF, LINES_OF
from cadangan.problems import InputError, refusal
from reserves.models import Ledger, Valuation
from reserves.movement.roll_forward.periods import Period
from reserves.movement.roll_forward.unpaid import (
    NOTHING_UNPAID,
    Balances,
    balance_of,
    entered_on,
    leaves_unpaid,
    with_balances,
)

Totals = dict[str, dict[str, float]]  # by portfolio, and then by kind
Months = Mapping[datetime.date, int]  # the id of the valuation that counts for each date


def opening_balances(valuation: Valuation) -> Totals:
    _require_balances_in_use(valuation)
    return _with_unpaid({}, _unpaid_on(valuation), ())


def _require_balances_in_use(valuation: Valuation) -> None:
    """Refuses to open with nothing outstanding only because the month before has gone, or another has come."""
    entered = Ledger.objects.filter(valuation=valuation).first()
    if not (entered and leaves_unpaid(entered.totals)) or entered_on(valuation):
        return
    if not (period := Period.ending_at(valuation)) or _finished(period).why_ledger_is_unused:
        message = _(
            "The ledger of %(date)s gives amounts outstanding, but its report no longer uses that ledger. Enter them "
            "on the report as reported and unreported claims."
        )
        raise refusal("ledger", message % {"date": date_format(valuation.date)})


def ledger_of(
    months: Months, since: datetime.date, valuation: Valuation, owed_before: Sequence[str]
) -> tuple[Totals, list[datetime.date]]:
    """Returns the period's totals with its closing balances, and the dates of the ledgers that went into them.

    `months` has the valuations after `since`, and `owed_before` the portfolios that then had anything outstanding.
    """
    entered = Ledger.objects.filter(valuation__in=months.values()).values_list("valuation__date", "totals")
    dates = sorted(date for date, totals in entered if totals)
    totals = _added_up(_periods(months, since, dates)) if dates else {}
    return _with_unpaid(totals, _unpaid_on(valuation), owed_before), dates


def _unpaid_on(valuation: Valuation) -> Balances:
    """Gives the report's amounts outstanding. Without a ledger, they do not wait for its roll-forward."""
    if (entered := entered_on(valuation)) or not (period := Period.ending_at(valuation)):
        return entered or NOTHING_UNPAID
    if period.entered and period.entered.totals:
        return _finished(period).unpaid_after
    return NOTHING_UNPAID if entered_on(period.baseline) else period.unpaid_before


def _with_unpaid(totals: Totals, unpaid: Balances, owed_before: Sequence[str]) -> Totals:
    owed = (name for own in unpaid.values() for name, amount in own.items() if amount)
    spellings = {plan_key(name): name for name in (*owed_before, *owed, *totals)}
    return with_balances(totals, list(spellings.values()), unpaid)


def _periods(months: Months, since: datetime.date, with_ledger: Sequence[datetime.date]) -> list[Period]:
    """Follows the reports back from the last month. They must meet at the close's start, and pass over no ledger."""
    periods: list[Period] = []
    date = max(months)
    while date != since:
        period = Period.ending_at(Valuation.objects.select_related("portfolio").get(pk=months[date]))
        start = period.baseline.date if period else date
        if (
            not period
            or start == date
            or start not in (since, *months)
            or any(start < one < date for one in with_ledger)
        ):
            message = _(
                "It is not measured from the date before it in the series, so the months' ledgers do not add up to "
                "this period. Return it to draft, and enter its ledger again."
            )
            raise _refusal(date, message)
        periods.append(period)
        date = start
    for period in periods:
        if _finished(period).why_ledger_is_unused and period.valuation.date in with_ledger:
            raise _refusal(period.valuation.date, period.why_ledger_is_unused)
    return periods


def _finished(period: Period) -> Period:
    if not period.is_finished:
        cure = _("Follow or retry it on that report, and then close again.") if period.analysis else ""
        raise _refusal(period.valuation.date, f"{period.why_not_finished()} {cure}".strip())
    return period


def _refusal(date: datetime.date, why: str) -> InputError:
    message = _("The close needs the ledger's period in the report of %(date)s. %(why)s")
    return refusal("ledger", message % {"date": date_format(date), "why": why})


def _added_up(periods: Sequence[Period]) -> Totals:
    """Adds up each kind of flow that any of the ledgers gives for a portfolio."""
    given = [
        {plan_key(name): (name, own) for name, own in (one.ledger.totals if one.ledger else {}).items()}
        for one in periods
    ]
    totals: Totals = {}
    for key in sorted({key for one in given for key in one}):
        name = next(one[key][0] for one in given if key in one)
        months = [(period, one[key][1] if key in one else {}) for period, one in zip(periods, given, strict=True)]
        totals[name] = {
            kind: math.fsum(own[kind] if kind in own else _as_extracted(period, name, kind) for period, own in months)
            for kind in LINES_OF
            if any(kind in own for _period, own in months)
        }
    return totals


def _as_extracted(period: Period, portfolio: str, kind: str) -> float:
    """Gives the extracts' figure in a ledger's terms: a ledger has claims as paid, and extracts as incurred."""
    extracted = balance_of({name: own.get(kind, 0.0) for name, own in period.roll.extracts.items()}, portfolio)
    if balance := BALANCE_OF.get(kind):
        before, after = (balance_of(one[balance], portfolio) for one in (period.unpaid_before, period.unpaid_after))
        return extracted - (after - before)
    return extracted
