"""The tables of the opening's page and of its preview."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from django.utils.translation import gettext as _

from cadangan.engine.assumptions.psak117 import MODELS
from cadangan.movement.roll_forward import portfolio_label
from reserves.psak117.opening.overview import GroupJson, Overview, Unlisted, Values, name_of
from reserves.psak117.opening.preview import in_words
from reserves.psak117.opening.proposing import EARLIEST_YEAR
from reserves.psak117.opening.sheet.columns import COLUMNS, row_of
from reserves.report.tables import BLANK, Cell, ReportTable, Row, count_cell

_Cells = Mapping[str, Cell]  # by the column's header


def portfolios_table(overview: Overview) -> ReportTable:
    names = ("future_cash_flows", "risk_adjustment", "fulfilment_cash_flows", "ceded_fulfilment_cash_flows")
    rows = [
        (
            portfolio_label(one.name),
            {_("Plans"): _plans(one.plans), _("PSAK 117 model"): _text(_(MODELS[one.model]))}
            | _figures(one.values, names)
            | {_("Booked reserve"): Cell(one.booked)},
        )
        for one in overview.portfolios
    ]
    return _table("opening-portfolios", _("Portfolios and their present values"), _("PSAK 117 portfolio"), rows)


def groups_table(overview: Overview) -> ReportTable:
    rows = [(name_of(group), _group_cells(overview, group)) for group in overview.opening.groups]
    return _table("opening-groups", _("Opening groups"), _("Group"), rows)


def _group_cells(overview: Overview, group: GroupJson) -> _Cells:
    row, words, values = row_of(group), in_words(group), overview.values_of(name_of(group))
    amounts = {name: Cell(row.get(name)) for name in ("csm", "loss", "acquisition", "ceded_csm", "ceded_loss")}
    if values:
        amounts |= {"csm": Cell(values.csm or row.get("csm")), "loss": Cell(values.loss or row.get("loss"))}
    lock = ", ".join(words[name] for name in ("rate", "curve", "discount_date") if name in row)
    if not lock and (plan := overview.plan_of(group)) and plan.model == "general":
        lock = _("The valuation's")
    return {
        _("Plans"): _text(row["plans"]),
        _("Year of issue"): _text(_years(row["first_year"], row["last_year"])),
        _("Locked curve"): _text(lock),
        **_figures(values, ["fulfilment_cash_flows"]),
        _("Fair value"): Cell(row.get("fair_value")),
        **{_(COLUMNS[name].label): cell for name, cell in amounts.items()},
    }


def unlisted_table(overview: Overview) -> ReportTable:
    """Puts together the years in which the same plans are left out."""
    alike: dict[tuple[str, ...], list[Unlisted]] = {}
    for one in overview.unlisted:
        alike.setdefault((one.portfolio, *one.plans), []).append(one)
    rows = [
        (
            portfolio_label(portfolio),
            {_("Plans"): _plans(plans), _("Year of issue"): _text(_runs(one.year for one in own))}
            | _figures(Values.total(one.values for one in own), ["fulfilment_cash_flows"]),
        )
        for (portfolio, *plans), own in alike.items()
    ]
    return _table("unlisted", _("Policies that no group lists"), _("PSAK 117 portfolio"), rows)


def _runs(years: Iterable[int]) -> str:
    """Words years as runs, such as "2016–2023, 2025"."""
    runs = (
        [year for _place, year in run] for _gap, run in groupby(enumerate(sorted(years)), lambda one: one[1] - one[0])
    )
    return ", ".join(_years(run[0], run[-1]) for run in runs)


def _years(first: int, last: int) -> str:
    if first <= EARLIEST_YEAR:
        return _("Up to %(year)s") % {"year": last}
    return str(last) if first == last else f"{first}–{last}"


def _text(text: str) -> Cell:
    return Cell(text, kind="text")


def _plans(codes: Iterable[str]) -> Cell:
    return _text(", ".join(map(portfolio_label, codes)))


def _figures(values: Values | None, names: Iterable[str]) -> dict[str, Cell]:
    amounts = {_(COLUMNS[name].label): Cell(values and getattr(values, name)) for name in names}
    return {_("Policies"): count_cell(values.policies) if values else Cell(None, kind="count")} | amounts


def _table(table_id: str, title: str, corner: str, rows: Sequence[tuple[str, _Cells]]) -> ReportTable:
    """Adds a total, and leaves out the columns in which no row has anything."""
    headers = [header for header in (rows[0][1] if rows else ()) if any(cells[header].value for _label, cells in rows)]
    body = [Row(label, [cells[header] for header in headers]) for label, cells in rows]
    totals = [
        BLANK if column[0].kind == "text" else Cell(sum(cell.value or 0 for cell in column), kind=column[0].kind)
        for column in zip(*(row.cells for row in body), strict=True)
    ]
    return ReportTable(
        table_id, title, [corner, *headers], body + [Row(_("Total"), totals, style="total")] * (len(body) > 1)
    )
