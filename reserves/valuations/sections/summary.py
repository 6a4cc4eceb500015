"""The Summary section, on which a report opens. Printed, it is the report to sign."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from cadangan.formats.xlsx_writer import Heading, Share
from reserves.liability.figures import Liability
from reserves.liability.tables import liability_table
from reserves.models import Valuation
from reserves.report.amounts import methods_of, reserve_label, total_of
from reserves.report.counting import counting_of
from reserves.report.frame import Frame
from reserves.report.links import PolicyListLinks
from reserves.report.report import Report, Section
from reserves.report.tables import count_cell
from reserves.report.workbook import ReportWorkbook, Rows, review_rows, stacked, stage_rows
from reserves.valuations import record
from reserves.valuations.checks import checks_of
from reserves.valuations.forms import NewDateForm
from reserves.valuations.labelled_policies import add_policies
from reserves.valuations.precedent import awaited_precedent
from reserves.valuations.sections.record import assumption_rows
from reserves.valuations.tables import methods, summary


def summary_tab(request: HttpRequest, pk: int) -> HttpResponse:
    valuation = get_object_or_404(Valuation.objects.select_related("portfolio", "job"), pk=pk)
    if not valuation.is_finished:
        return _running(request, valuation)
    # This is asked before the report is read, or a valuation that finished in between would be missed by both.
    awaits_earlier = valuation.is_draft and awaited_precedent(valuation.portfolio) is not None
    frame, links = Frame(request, valuation), PolicyListLinks(valuation)
    report, grouping, liability = frame.report, frame.grouping, Liability.of(frame.report)
    return frame.render(
        "reserves/valuations/summary.html",
        "valuation",
        prints_itself=True,
        awaits_earlier=awaits_earlier,
        has_units=True,
        lead_label=reserve_label(valuation.lead),
        lead_total=total_of(valuation, valuation.lead),
        links={
            "lead": links.amount(valuation.lead),
            "policies": links.url,
            "sum_assured": links.amount("sum_assured"),
        },
        liability=liability,
        liability_table=liability_table(liability) if liability.exceeds_reserve else None,
        methods=methods_of(valuation),
        grouping=grouping,
        table=summary.summary_table(valuation, grouping),
        main_table=grouping is not report.main_grouping and summary.summary_table(valuation, report.main_grouping),
        chart=summary.group_chart(grouping, valuation.lead, frame.unit),
        printed_sections=frame.printed_sections(),
        run_facts=record.run_facts(valuation),
        reconciliation=methods.reconciliation(valuation),
    )


def _running(request: HttpRequest, valuation: Valuation) -> HttpResponse:
    context = {
        "valuation": valuation,
        "counting": counting_of(valuation),
        "assumptions": record.assumption_facts(valuation),
        "has_bad_rows": any(problem.row for problem in valuation.job.problems),
        "form": NewDateForm(initial={"date": valuation.date, "skip_invalid": True}),
    }
    return render(request, "reserves/valuations/running.html", context)


def _sheets(report: Report, workbook: ReportWorkbook) -> None:
    workbook.add_rows(_("Summary"), _summary_rows(report))
    workbook.add_rows(_("Assumptions"), assumption_rows(report))
    add_policies(workbook, report.valuation)


def _summary_rows(report: Report) -> Rows:
    valuation, figures = report.valuation, report.valuation.figures
    yield from ((_("Portfolio"), valuation.portfolio.name), (_("Valuation date"), valuation.date))
    yield from ((_("Currency label"), valuation.portfolio.currency), (_("Company"), report.company))
    yield from (*stage_rows(valuation), ())
    yield Heading((reserve_label(valuation.lead), total_of(valuation, valuation.lead)))
    if (change := report.change) and (baseline := report.baseline_name):
        share = None if change.share is None else Share(change.share)
        yield _("Since %(day)s") % {"day": baseline.day}, change.amount, share, baseline.title, change.was
    yield _("Policies in force"), count_cell(figures.policies).in_workbook()
    yield _("Sum assured"), figures.sum_assured
    if figures.riders:
        yield _("Riders in force"), count_cell(figures.riders).in_workbook()
        yield _("Riders' sum assured"), figures.rider_sum_assured
    yield ()
    if (liability := Liability.of(report)).exceeds_reserve:
        yield from stacked([liability_table(liability)])
    first, *others = (summary.summary_table(valuation, one) for one in report.groupings.values())
    yield from stacked([first, methods.method_table(valuation), methods.reconciliation(valuation), *others])
    yield from review_rows(report)


SUMMARY = Section("valuation", gettext_lazy("Summary"), checks=checks_of, page=summary_tab, sheets=_sheets)
