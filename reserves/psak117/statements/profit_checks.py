"""The checks on whether a close's profit can be relied on, where its figures add up whatever the answer."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from actuarial.web.tables import money
from cadangan.movement.roll_forward.ledger import BALANCE_OF, LEDGER_LABELS, portfolio_label
from cadangan.psak117.period import HALF_A_SEN, SettledPeriod
from reserves.models import Close
from reserves.report.checks import Check, Finding


def profit_checks(close: Close, period: SettledPeriod) -> list[Check]:
    return [_unpaid_without_ledger(close, period), _over_a_year_end(period)]


def _unpaid_without_ledger(close: Close, period: SettledPeriod) -> Check:
    """A rise in unreported claims is an expense only beside a ledger's claims. Otherwise it shows as cash received."""
    why = _(
        "These amounts outstanding have changed, but no ledger says what was paid. So the change counts as cash, and "
        "profit has only the claims that the extracts show. Enter the claims and recoveries paid in the report's "
        "ledger."
    )
    found = [*map(Finding, _changes_without_ledger(period, close.opening.currency))]
    title = _("Unpaid claims that changed without a ledger")
    return Check("unpaid_without_ledger", title, [Finding(why), *found] if found else [])


def _changes_without_ledger(period: SettledPeriod, currency: str) -> Iterator[str]:
    given = {(one.portfolio, one.kind) for one in period.differences}
    for portfolio, ends in period.portfolios.items():
        for kind, balance in BALANCE_OF.items():
            was, now = (getattr(end, balance) for end in ends)
            if abs(now - was) >= HALF_A_SEN and (portfolio, kind) not in given:
                names = {"portfolio": portfolio_label(portfolio), "kind": _(LEDGER_LABELS[balance])}
                amounts = {"was": f"{currency} {money(was)}", "now": f"{currency} {money(now)}"}
                yield _("%(portfolio)s, %(kind)s: from %(was)s to %(now)s") % (names | amounts)


def _over_a_year_end(period: SettledPeriod) -> Check:
    message = _(
        "This period starts before 31 December and ends after it. All of it counts in the later year, so neither "
        "year's profit is right. Close 31 December first."
    )
    last_year_end = period.date.replace(year=period.date.year - 1, month=12, day=31)
    found = [Finding(message)] if period.old_date < last_year_end else []
    return Check("over_year_end", _("A period that runs over a year's end"), found)
