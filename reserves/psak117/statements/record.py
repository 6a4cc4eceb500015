"""What a close rests on: its valuations, the opening's choices, and the ledger beside the extracts."""

from collections import defaultdict

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from actuarial.web.tables import percent, quantity
from cadangan.movement.roll_forward import Difference
from cadangan.movement.roll_forward.ledger import LEDGER_LABELS, portfolio_label
from reserves.psak117.chain.stored import definition_of, ledger_dates, period_of
from reserves.psak117.statements.figures import Statements
from reserves.psak117.statements.report import CloseReport
from reserves.report.tables import Cell, ReportTable, Row

Facts = list[tuple[str, str]]


def choices(report: CloseReport) -> Facts:
    """Lists the choices that the close was settled on. Portfolios that were first sold later are not among them."""
    opening = definition_of(report.close)
    level = _("Not given") if opening.confidence_level is None else percent(opening.confidence_level)
    apart = "; ".join(map(portfolio_label, opening.other_comprehensive_income))
    return [
        (_("Opening date"), date_format(opening.date)),
        (_("Confidence level of the risk adjustment (119)"), level),
        (_("Coverage units"), _("Discounted") if opening.discount_units else _("Not discounted")),
        (
            _("Cushion against becoming onerous"),
            _("%(cushion)s times the risk adjustment") % {"cushion": quantity(opening.cushion)},
        ),
        (
            _("Changes in rates go to other comprehensive income (88)"),
            apart or _("For no portfolio: they go to profit or loss"),
        ),
    ]


def run_facts(report: CloseReport) -> Facts:
    close, before = report.close, report.chain.before(report.close)
    valued = _("Valuation #%(number)s, of %(date)s")
    when = date_format(timezone.localtime(close.closed_at), "j M Y H:i T")
    return [
        (_("Starts from"), valued % {"number": close.baseline_id, "date": date_format(before.date)}),
        (_("Ends on"), valued % {"number": close.valuation_id, "date": date_format(close.date)}),
        (_("Ledger"), ledger_note(report)),
        (_("Closed by"), f"{close.author}, {when}"),
        (_("Software"), f"Cadangan {close.software_version}"),
    ]


def ledger_note(report: CloseReport) -> str:
    dates = "; ".join(map(date_format, sorted(ledger_dates(report.close))))
    if not dates:
        return _("None was entered, so the period's cash flows are those that the extracts imply.")
    if report.close.months.filter(date__gt=report.chain.before(report.close).date).count() == 1:
        return _("That of the report of %(date)s.") % {"date": dates}
    message = _("Added up from the reports of %(dates)s. A month that lacks a kind of flow gives its extracts' figure.")
    return message % {"dates": dates}


def ledger_tables(statements: Statements) -> list[ReportTable]:
    """Sets the ledger beside the extracts, each added up over the periods for which the ledger gave that kind."""
    report = statements.report
    found: dict[tuple[str, str], list[Difference]] = defaultdict(list)
    for period in (*map(period_of, report.year[:-1] if statements.is_year else ()), report.period):
        for one in period.differences:
            if statements.portfolio in (None, one.portfolio):
                found[one.portfolio, one.kind].append(one)
    rows = []
    for (portfolio, kind), periods in sorted(found.items(), key=lambda item: item[0][0]):
        extracts, ledger = sum(one.extracts for one in periods), sum(one.ledger for one in periods)
        cells = [Cell(_(LEDGER_LABELS[kind]), kind="text"), *map(Cell, (extracts, ledger, ledger - extracts))]
        rows.append(Row(portfolio_label(portfolio), cells))
    headers = [_("PSAK 117 portfolio"), _("Kind"), _("The extracts"), _("The ledger"), _("Difference")]
    note = _("The statements follow the ledger. Each difference is shared among its portfolio's groups.")
    return [ReportTable("close-ledger", _("The ledger beside the extracts"), headers, rows, note)] if rows else []
