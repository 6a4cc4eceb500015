"""The tables of a group's pages: what its period is made of, its history, and its part of a figure by period."""

import math
from collections.abc import Sequence
from itertools import groupby

from django.http import Http404
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from actuarial.web.tables import money
from cadangan.psak117.lines import BALANCES, MOVEMENTS
from cadangan.psak117.parts import PARTS, Parts
from cadangan.psak117.period import GroupPeriod
from reserves.models import Close
from reserves.psak117.groups.policies import amounts_listed
from reserves.psak117.groups.shares import Shares
from reserves.psak117.groups.terms import SUM_LABELS, VALUE_LABELS, Term, line_label, terms_of, values_of
from reserves.psak117.groups.traced import TracedGroup
from reserves.psak117.statements.links import group_url
from reserves.report.tables import BLANK, Cell, ReportTable, Row

_RESULTS = ("revenue", "service_expenses")
_GENERAL_HISTORY = (*_RESULTS, "interest", "rate_changes", "csm_release", "csm", "loss", "liability")
_ALLOCATED_HISTORY = ("premiums", *_RESULTS, "loss", "liability")


def headlines(traced: TracedGroup) -> list[tuple[str, str]]:
    lines = (*_RESULTS, *["csm"] * traced.is_general, "loss", "liability")
    period = traced.period
    return [(line_label(line, is_ceded=period.group.is_ceded), money(period.lines[line])) for line in lines]


def made_of(traced: TracedGroup) -> ReportTable:
    """Lists the period's values and flows by part. A total that policies add up to opens them."""
    period, columns = traced.period, (*PARTS, "total", *["served"] * traced.is_general)
    listed, rows = amounts_listed(traced), []

    def cells(parts: Parts, url: str = "") -> list[Cell]:
        return [Cell(getattr(parts, column), url * (column == "total")) for column in columns]

    for name, parts in values_of(period).items():
        if traced.is_general or name in listed:
            url = traced.url("close_group_policies", sort=f"-{name}") if name in listed else ""
            rows.append(Row(_(VALUE_LABELS[name]), cells(parts, url)))
        if name == "actual" and any(period.from_ledger):
            rows.append(
                Row(_("Of which, its share of the ledger's differences"), cells(period.from_ledger), "", "part")
            )
    notes = [_("The total is the other four parts less premiums.")]
    if traced.is_general:
        notes.append(
            _(
                "Served is claims and expenses plus the risk adjustment. Values are on the locked curves unless they "
                "are at current rates. New business is valued at issue, and flows are not discounted."
            )
        )
    headers = [_("Value or flow"), *(_(SUM_LABELS[column]) for column in columns)]
    return ReportTable("made-of", _("What the period is made of"), headers, rows, " ".join(notes))


def other_inputs(traced: TracedGroup) -> list[tuple[Term, str]]:
    """Lists the other numbers that the roll starts from, each with where it comes from if its name does not say."""
    is_ceded = traced.period.group.is_ceded
    about = dict.fromkeys(("opening_liability", "opening_loss"), "")
    if traced.is_general:
        about |= {
            "opening_csm": "",
            "opening_acquisition": "",
            "growth": _("What 1 grew to over the period on the locked curves, averaged by sum assured."),
            "new_growth": _("The same for the new policies, from their issue."),
            "units_provided": _("Months in force in the period, times the benefit."),
            "units_remaining": _("The same, as projected from the end of the period."),
        }
    else:
        about |= dict.fromkeys(("opening_unearned", "unearned"), "")
    if is_ceded:
        about["recovered"] = _("The recoveries to come over the group's claims and benefits to come, as service.")
        about["default_allowance"] = _("It is outside the roll. The statements take it off the asset (67).")
    terms = terms_of(traced.period, traced.issued)
    return [(terms[name], words) for name, words in about.items()]


def history_table(periods: Sequence[tuple[Close, GroupPeriod]]) -> ReportTable:
    """Lists the main lines of each close, the latest first. A year with several closes has their sum below them."""
    group = periods[-1][1].group
    lines = _GENERAL_HISTORY if group.model == "general" else _ALLOCATED_HISTORY
    rows = []
    closed = [(close, period) for close, period in reversed(periods) if close.since]
    for year, of_year in groupby(closed, lambda one: one[0].date.year):
        own = [
            Row(date_format(close.date), [Cell(period.lines[line]) for line in lines], group_url(close, group.name))
            for close, period in of_year
        ]
        sums = (math.fsum(row.cells[index].value for row in own) for index in range(len(lines)))
        cells = [Cell(amount) if line in MOVEMENTS else BLANK for line, amount in zip(lines, sums, strict=True)]
        rows += [*own, *[Row(_("Total for %(year)s") % {"year": year}, cells, "", "total")] * (len(own) > 1)]
    if not (first := periods[0])[0].since:
        cells = [Cell(first[1].lines[line]) if line in BALANCES else BLANK for line in lines]
        rows.append(Row(_("Opening, %(date)s") % {"date": date_format(first[0].date)}, cells))
    headers = [_("Period to"), *(line_label(line, is_ceded=group.is_ceded) for line in lines)]
    return ReportTable("history", _("History"), headers, rows)


def by_period(shares: Shares, name: str) -> ReportTable:
    """Splits what one group adds to a figure of the year so far. Each period opens the group's roll."""
    if not (found := shares.of_group(name)):
        raise Http404
    rows = [Row(date_format(close.date), [Cell(amount)], group_url(close, name)) for close, amount in found]
    rows.append(Row(_("Total"), [Cell(math.fsum(amount for _close, amount in found))], style="total"))
    return ReportTable("by-period", name, [_("Period to"), _("Amount")], rows)
