"""The checks on the whole liability: entries that may have been forgotten, and an asset on another measure."""

import math
from collections.abc import Iterator

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from reserves.liability.figures import Liability, entry_label
from reserves.models import Valuation
from reserves.report.checks import Check, Finding, in_currency
from reserves.report.links import tab
from reserves.report.report import Report

_ELSEWHERE = "balances_elsewhere"
_MOST_LINES_NAMED = 20


def liability_checks(report: Report) -> Iterator[Check]:
    liability = Liability.of(report)
    yield from forgotten_balances(liability)
    # What is later entered on another valuation must not open a check on one that is signed.
    is_open = report.valuation.is_draft or any(_ELSEWHERE in one.acknowledged for one in report.signatures)
    if is_open and (other := liability.elsewhere):
        message = _("Valuation #%(number)s is of the same date, and has claims or other reserves. This one has none.")
        finding = Finding(message % {"number": other.valuation.pk}, tab(other.valuation, "liability"))
        yield Check(_ELSEWHERE, _("Claims and other reserves of another valuation"), [finding])
    if report.valuation.figures.ceded and report.valuation.lead != "booked":
        findings = list(_mixed_measures(report.valuation))
        yield Check("asset_measure", _("Reserve and asset on different measures"), findings)


def forgotten_balances(liability: Liability) -> Iterator[Check]:
    """Checks for the earlier valuation's entries that this one lacks, if the earlier one has any."""
    if liability.before and liability.before.balances:
        findings = list(_gone(liability, liability.before))
        if (more := len(findings) - _MOST_LINES_NAMED) > 0:
            text = _("Other lines that have none now: %(count)s.") % {"count": more}
            findings[_MOST_LINES_NAMED:] = [Finding(text, findings[0].url)]
        yield Check("balances", _("Claims and other reserves since last time"), findings)


def _mixed_measures(valuation: Valuation) -> Iterator[Finding]:
    """With nothing booked, the asset follows the best estimate or the net level reserve, whichever method leads."""
    ceded = valuation.figures.ceded
    assert ceded is not None
    by_lead = ceded.total.reserves.get(valuation.lead, 0.0)
    if not math.isclose(ceded.asset, by_lead, abs_tol=0.005):
        message = _(
            "The basis books nothing, so the net liability mixes two measures. The reinsurance asset is %(asset)s, "
            "but the reinsurers' part of the leading reserve is %(part)s. Choose a booked method in the basis, and "
            "value the portfolio again."
        )
        amounts = {"asset": in_currency(valuation, ceded.asset), "part": in_currency(valuation, by_lead)}
        yield Finding(message % amounts, tab(valuation, "reinsurance"))


def _gone(liability: Liability, before: Liability) -> Iterator[Finding]:
    """Finds last month's amounts that have no entry now. A 0 that was entered is an answer, with its reason."""
    message = _("%(line)s: %(amount)s on %(day)s, and none now.")
    day, url = date_format(before.valuation.date), tab(liability.valuation, "liability") + "#entries"
    for key, was in before.entries.items():
        now, label = liability.entries.get(key), entry_label(was)
        if was.amount and not now:
            amount = was.amount
        elif was.ceded and now and now.amount and now.ceded is None:
            amount, label = was.ceded, _("%(line)s, the reinsurers' part") % {"line": label}
        else:
            continue
        yield Finding(message % {"line": label, "amount": in_currency(before.valuation, amount), "day": day}, url)
