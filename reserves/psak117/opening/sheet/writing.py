"""Writes the opening groups with their present values, and a second sheet that says how to complete them."""

import io
from collections.abc import Iterator
from typing import Any

import xlsxwriter
from django.http import HttpResponseBase
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from actuarial.web.downloads import download
from cadangan.engine.assumptions.psak117 import MODELS
from cadangan.formats.xlsx_writer import HEADING_STYLE, MONEY_FORMAT, Heading, write_text
from cadangan.movement.roll_forward import portfolio_label
from cadangan.problems import conflict
from mortality.models import YieldCurve
from reserves.models import Opening
from reserves.psak117.opening.overview import GroupJson, Overview, name_of
from reserves.psak117.opening.proposing import proposed_groups
from reserves.psak117.opening.sheet.columns import COLUMNS, ENTERED, row_of

_FORMATS = {
    "text": ("@", 22),
    "year": ("0", 10),
    "count": ("General", 10),
    "amount": (MONEY_FORMAT, 21),
    "rate": ("0.00####%", 10),
    "date": ("yyyy-mm-dd", 12),
}
_ONLY_FOR_READING = {"bg_color": "#EEF0F1", "font_color": "#55646B"}


def sheet_download(overview: Overview) -> HttpResponseBase:
    """Sends the stored groups, followed by proposed ones for the policies that they leave out."""
    opening = overview.opening
    if not (overview.measured or opening.groups):
        raise conflict(_("The opening's present values are not worked out yet. Try again when they are."))
    if proposed := proposed_groups(overview):
        overview = overview.with_groups([*opening.groups, *proposed])
    return download(f"series-{opening.series_id}-{opening.date}-opening.xlsx", [_workbook(overview)])


def _workbook(overview: Overview) -> bytes:
    content, opening = io.BytesIO(), overview.opening
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet, heading = book.add_worksheet(_("Opening groups")), book.add_format(HEADING_STYLE)
        sheet.freeze_panes(1, 1)
        sheet.set_row(0, 48)
        for place, (name, column) in enumerate(COLUMNS.items()):
            number_format, width = _FORMATS[column.kind]
            style = {"num_format": number_format} | ({} if name in ENTERED else _ONLY_FOR_READING)
            sheet.set_column(place, place, width, book.add_format(style))
            unit = f" ({opening.currency})" * (column.kind == "amount")
            write_text(sheet, 0, place, _(column.label) + unit, heading)
        for row, group in enumerate(opening.groups, 1):
            cells = _to_read(overview, group) | row_of(group)
            for place, value in enumerate(map(cells.get, COLUMNS)):
                if isinstance(value, str):
                    write_text(sheet, row, place, value)
                elif value is not None:
                    sheet.write(row, place, value)
        sheet = book.add_worksheet(_("How to fill it in"))
        sheet.set_column(0, 0, 34)
        sheet.set_column(1, 1, 110)
        for row, texts in enumerate(_notes(opening)):
            for place, text in enumerate(texts):
                write_text(sheet, row, place, text, heading if isinstance(texts, Heading) else None)
    return content.getvalue()


def _to_read(overview: Overview, group: GroupJson) -> dict[str, Any]:
    plan, values = overview.plan_of(group), overview.values_of(name_of(group))
    figures = values._asdict().items() if values else ()
    terms = {"portfolio": portfolio_label(plan.portfolio), "model": _(MODELS[plan.model])} if plan else {}
    return terms | {name: round(figure, 2) for name, figure in figures if name not in ENTERED}


def _notes(opening: Opening) -> Iterator[tuple[str, ...]]:
    yield Heading((_("Opening groups"), str(opening)))
    yield (_("Each row is a group, and you may add, join or split rows. The grey columns are not read back."),)
    yield (_("Give whole currency, at the opening date. A group under premium allocation takes no amounts."),)
    yield ()
    yield from ((_(COLUMNS[name].label), _(COLUMNS[name].about)) for name in ENTERED)
    if curves := YieldCurve.objects.filter(date__lte=opening.date):
        yield ()
        yield Heading((_("Yield curves"), ""))
        yield from ((curve.slug, f"{curve.name}, {date_format(curve.date)}") for curve in curves)
