"""A valuation's results as a file. The workbook adds the summary and the assumptions."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
from django.utils.translation import gettext as _

from cadangan.files.workbook import Heading, Workbook
from cadangan.files.writing import write_tables
from cadangan.portfolio.ledger import CashFlows, Ledger
from reserves import storage
from reserves.models import Valuation
from reserves.reports import booked, by_plan, record
from reserves.reports import valuation as report
from reserves.reports.cash_flows import duration_facts
from reserves.reports.plans import plan_rows
from reserves.reports.policy_rows import with_results

_ROWS_PER_PROGRESS_REPORT = 10_000


def write_results(
    valuation: Valuation, path: Path, file_format: str, progress: Callable[[float], object] = float
) -> None:
    portfolio = valuation.portfolio

    def tables() -> Iterator[pa.Table]:
        done = 0
        for index in storage.block_indexes(portfolio):
            table = storage.results(valuation, index)
            if file_format != "xlsx":
                pieces = [table]
            else:
                table = with_results(valuation, storage.policies(portfolio, index), table)
                pieces = table.to_batches(_ROWS_PER_PROGRESS_REPORT)
            for piece in pieces:
                progress(done / portfolio.as_read.good_rows)
                yield piece
                done += len(piece)

    if file_format != "xlsx":
        write_tables(tables(), path, file_format, "results")
        return
    with Workbook(path) as workbook:
        workbook.add_rows(_("Summary"), _summary(valuation))
        workbook.add_rows(_("Assumptions"), _assumptions(valuation))
        if flows := valuation.figures.cash_flows:
            _add_cash_flows(workbook, flows)
        workbook.add_tables(_("Policies"), tables())


def write_cash_flows(flows: CashFlows, path: Path, file_format: str) -> None:
    if file_format != "xlsx":
        write_tables([flows.table()], path, file_format, "cash_flows")
        return
    with Workbook(path) as workbook:
        _add_cash_flows(workbook, flows)


def _add_cash_flows(workbook: Workbook, flows: CashFlows) -> None:
    for title, period in ((_("Cash flows by year"), "year"), (_("Cash flows by month"), "month")):
        table = flows.table(period)
        workbook.add_rows(title, [Heading(table.column_names), *zip(*table.to_pydict().values(), strict=True)])


def _booked(valuation: Valuation, ledger: Ledger) -> Iterator[Sequence[Any]]:
    labels, total = booked.amount_labels(ledger), ledger.amounts
    if ledger.books:
        yield from (Heading((_("Booked reserve"), ledger.booked_reserve)), ())

    def figures(amounts: Mapping[str, Any]) -> list[Any]:
        parts = booked.present_value_lines(amounts) if ledger.projects else []
        return [*(amounts[name] for name in labels), *(amount for _label, amount in parts)]

    parts = (
        [f"{_('Present value of')}: {label}" for label, _one in booked.present_value_lines(total)]
        if ledger.projects
        else []
    )
    yield Heading((_("Plan"), *labels.values(), *parts, *[_("Booked method")] * ledger.books))
    for line in booked.booked_lines(valuation, ledger):
        yield f"{line.label} {line.name}".strip(), *figures(line.sums.amounts), line.rule
    yield from ((top_up.label, top_up.amount) for top_up in ledger.top_ups)
    yield from ((_("Total"), *figures(total | {"booked": ledger.booked_reserve})), ())
    if flows := valuation.figures.cash_flows:
        yield from (*duration_facts(flows, ledger), ())


def _summary(valuation: Valuation) -> Iterator[Sequence[Any]]:
    portfolio, methods = valuation.portfolio, report.methods_of(valuation)
    yield from ((_("Portfolio"), portfolio.name), (_("Valuation date"), valuation.date))
    yield from ((_("Currency label"), portfolio.currency), ())
    if ledger := valuation.figures.ledger:
        yield from _booked(valuation, ledger)
    figures = {
        "reserve": _("As computed"),
        "floored": _("Floored at zero"),
        "negative": _("Negative reserves"),
        "fell_back_to_fpt": _("Fell back to full preliminary term"),
        "fell_back_to_net_level": _("Fell back to net level"),
    }
    yield Heading((_("Method"), *figures.values()))
    yield from (
        [line.label, *(getattr(line.total, key) for key in figures)] for line in report.method_totals(valuation)
    )
    yield from ((), Heading((_("Reconciliation"), _("Rows"))))
    for line in report.reconciliation(valuation):
        yield ("    " + line.label, None, line.rows) if line.is_part else (line.label, line.rows)
    yield _("Rows in the file"), portfolio.as_read.rows
    if lines := by_plan.plan_lines(valuation):
        totals = (
            _("Policies"),
            _("Sum assured"),
            _("Premiums charged, yearly or single"),
            _("Of those, still payable each year"),
        )
        yield from ((), Heading((_("Plan"), *totals, *(_(method.label) for method in methods))))
        for label, sums in (*((one.label, one.sums) for one in lines), (_("Total"), by_plan.total_of(lines))):
            yield label, sums.policies, sums.sum_assured, sums.premiums, sums.premiums_payable, *sums.reserves.values()
    for breakdown in report.breakdowns(valuation).values():
        yield ()
        yield Heading(
            (breakdown.group_title, _("Policies"), _("Sum assured"), *(_(method.label) for method in methods))
        )
        for label, sums in breakdown.groups.items():
            yield label, sums.policies, sums.sum_assured, *(sums.reserves[method.name] for method in methods)
    yield ()
    yield from ([warning] for warning in report.warnings(valuation))


def _assumptions(valuation: Valuation) -> Iterator[Sequence[Any]]:
    """In words, and beside them as the number that the engine used."""
    numbers = record.setting_numbers(valuation.basis())
    for label, value in (*record.assumption_facts(valuation), *record.run_facts(valuation)):
        yield label, value, numbers.get(label)
    names, currency = record.table_names(valuation), valuation.portfolio.currency
    for plan in plan_rows(valuation.outline.plans, valuation.plans_json, names, currency):
        yield from ((), Heading((f"{_('Plan')} {plan.code}", plan.name)), (_("Product"), plan.product))
        yield from ((_("Mortality"), plan.mortality), (_("Interest"), plan.interest), *plan.terms)
    for curve in dict.fromkeys(one.best_estimate.discount for one in valuation.basis().tariffs if one.best_estimate):
        if len(curve.tenors) > 1:
            yield from ((), Heading((record.describe_curve(curve),)), Heading((_("Tenor (years)"), _("Rate"))))
            yield from zip(curve.tenors, curve.rates, strict=True)
