"""Entering the ledger's totals and the investment income on a draft."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from actuarial.web.tables import money
from cadangan.movement.roll_forward import LEDGER_LABELS, parse_ledger, portfolio_label
from cadangan.movement.roll_forward.ledger import checked_income
from cadangan.problems import InputError, Problem, conflict
from reserves.models import Close, Opening, Valuation
from reserves.models.ledgers import Ledger
from reserves.movement.roll_forward.periods import Period
from reserves.movement.roll_forward.unpaid import entered_on, leaves_unpaid
from reserves.report import entering
from reserves.report.services import require_finished


def period_of(valuation: Valuation) -> Period:
    """Returns the report's own period. It refuses until the roll-forward has finished, as that lists the portfolios."""
    require_finished(valuation)
    if not (period := Period.ending_at(valuation)):
        raise conflict(_("This report is measured from no earlier valuation, so it has no period for a ledger."))
    if not period.is_finished:
        raise conflict(period.why_not_finished())
    return period


def require_open(valuation: Valuation) -> None:
    entering.require_open(valuation, _if_signed())


def _if_signed() -> str:
    return _("This report is signed, so its ledger cannot be changed. Return it to draft first.")


@transaction.atomic
def save(valuation: Valuation, totals: Any, income: float | None, username: str, *, seen: str | None = None) -> None:
    """Replaces the whole ledger. `seen` is the version of the period that the user had before them."""
    entering.lock_draft(valuation, _if_signed())
    period = period_of(valuation)
    if seen not in (None, period.version):
        raise conflict(_("The ledger or its period has changed since you opened this page. Open it again."))
    checked, income = parse_ledger(totals, period.portfolios), checked_income(income, "investment_income")
    _refuse_a_second_answer(period, checked)
    _refuse_a_change_to_a_signed_opening(valuation, checked)
    before, since = period.entered, period.baseline.date
    was = (before.totals, before.investment_income) if before else ({}, None)
    if was == (checked, income) and (not before or before.since == since):
        return
    if checked or income is not None:
        fields = {"since": since, "totals": checked, "investment_income": income, "author": username}
        Ledger.objects.update_or_create(valuation=valuation, defaults=fields)
    else:
        Ledger.objects.filter(valuation=valuation).delete()

    def worded() -> tuple[entering.Worded, entering.Worded]:
        start = _("Start of the period")
        old = {start: before.since if before else since, **_in_words(*was)}
        return old, {start: since, **_in_words(checked, income)}

    entering.log_changes(valuation, username, gettext_noop("The ledger"), worded)


def _refuse_a_second_answer(period: Period, totals: Mapping[str, Mapping[str, float]]) -> None:
    message = _(
        "%(total)s: the reported and unreported claims of this valuation make it %(amount)s. Leave it out of the "
        "ledger, or change those claims."
    )
    if found := period.contradicted(totals):
        raise InputError(
            Problem(kind, message % {"total": label_of(name, kind), "amount": money(amount)})
            for name, kind, amount in found
        )


def _refuse_a_change_to_a_signed_opening(valuation: Valuation, totals: Mapping[str, Mapping[str, float]]) -> None:
    """Amounts outstanding are carried on into a later PSAK 117 opening, unless its report has claims of its own."""
    book = Opening.objects.filter(series=valuation.portfolio.series_id, currency=valuation.portfolio.currency)
    closes = Close.objects.filter(opening__in=book.filter(date__gt=valuation.date))
    signed = closes.exclude(stage=Close.Stage.DRAFT).values_list("date", flat=True)
    if leaves_unpaid(totals) and (date := signed.last()):
        opened_on = Valuation.objects.get(pk=closes.values_list("valuation", flat=True)[0])
        if not entered_on(opened_on):
            message = _(
                "The PSAK 117 close of %(date)s is signed, and these amounts outstanding would be carried on into its "
                "opening. Leave them out, or reopen that close first."
            )
            raise conflict(message % {"date": date_format(date)})


def label_of(portfolio: str, kind: str) -> str:
    return f"{portfolio_label(portfolio)}, {_(LEDGER_LABELS[kind])}"


def _in_words(totals: Mapping[str, Mapping[str, float]], income: float | None) -> dict[str, str]:
    found = {
        label_of(name, kind): money(amount) for name, amounts in totals.items() for kind, amount in amounts.items()
    }
    return found | ({} if income is None else {_("Investment income"): money(income)})


def entered_elsewhere(period: Period) -> Ledger | None:
    """Finds the ledger of another valuation of the same book and period, such as one that this is meant to replace."""
    found = Ledger.objects.filter(valuation__in=entering.of_same_date(period.valuation), since=period.baseline.date)
    return found.order_by("saved_at").last()
