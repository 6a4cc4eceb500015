"""The checks that whoever signs a close must acknowledge."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from actuarial.web.tables import money, quantity
from cadangan.psak117 import findings
from reserves.liability.checks import forgotten_balances
from reserves.liability.figures import Liability
from reserves.models import Close, Valuation
from reserves.psak117.chain.services.signing import standing_signatures
from reserves.psak117.chain.stored import period_of
from reserves.psak117.statements.links import group_url
from reserves.psak117.statements.profit_checks import profit_checks
from reserves.report.checks import Check, Finding
from reserves.report.tables import Cell, ReportTable, Row

_MOST_GROUPS_NAMED = 5
_UNSIGNED = "unsigned_valuation"


def checks_of(close: Close) -> list[Check]:
    """Lists every check of a close that is current, passed or not."""
    period = period_of(close)
    found = {one.kind: one for one in period.findings}
    of_figures = [
        Check(kind, _title(kind), [*_worded(close, found[kind])] if kind in found else []) for kind in findings.KINDS
    ]
    without_figures = Valuation.objects.defer("assumptions", "tables", "curves", "totals")
    valuation, baseline = (without_figures.get(pk=pk or 0) for pk in (close.valuation_id, close.baseline_id))
    forgotten = forgotten_balances(Liability(valuation, baseline))  # the statements would show them as paid
    of_profit = profit_checks(close, period)
    return [*of_figures, *forgotten, *of_profit, _unsigned_valuation(close, valuation), _no_confidence_level(close)]


def _title(kind: str) -> str:
    # The finding's own title is the verdict "Unfit to publish", which would mislead among the checks that passed.
    return _("Policies in no opening group") if kind == findings.UNLISTED_GROUPS else findings.Finding(kind).title


def _worded(close: Close, found: findings.Finding) -> Iterator[Finding]:
    yield Finding(f"{found.explanation} {found.amount_label}:" if found.groups else found.explanation)
    currency = close.opening.currency
    for name, amount in found.groups[:_MOST_GROUPS_NAMED]:
        yield Finding(f"{name}: {currency} {money(amount)}", group_url(close, name))
    if others := found.groups[_MOST_GROUPS_NAMED:]:
        total = f"{currency} {money(sum(amount for _name, amount in others))}"
        text = _("Other groups: %(count)s, with %(amount)s in all.") % {"count": quantity(len(others)), "amount": total}
        yield Finding(text, reverse("close_check", args=[close.pk, found.kind]))


def groups_found(close: Close, found: findings.Finding) -> ReportTable:
    """Lists every group of a finding, where its check names only the largest."""
    rows = [Row(name, [Cell(amount)], group_url(close, name)) for name, amount in found.groups]
    return ReportTable(found.kind, _title(found.kind), [_("Group"), found.amount_label], rows, found.explanation)


def _unsigned_valuation(close: Close, valuation: Valuation) -> Check:
    """A close may be signed before its valuation, whose own checks would then pass unseen."""
    found = []
    if valuation.is_draft or any(_UNSIGNED in one.acknowledged for one in standing_signatures(close)):
        message = _(
            "This close comes before any signature on its valuation, #%(number)s. Read that report's own checks, "
            "such as rows left out and policies that vanished."
        )
        found.append(Finding(message % {"number": valuation.pk}, f"{valuation.get_absolute_url()}#checks"))
    return Check(_UNSIGNED, _("Valuation not signed"), found)


def _no_confidence_level(close: Close) -> Check:
    message = _(
        "The statements must give the confidence level of the risk adjustment (119). Enter it in the opening, which "
        "a signature fixes."
    )
    found = [Finding(message, close.opening.get_absolute_url())] if close.opening.confidence is None else []
    return Check("no_confidence_level", _("No confidence level"), found)
