"""A mortality table in a workbook or text file: which sheet, and where on it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cadangan.files.rates.across import layout_across
from cadangan.files.rates.bundles import select_tables
from cadangan.files.rates.choice import rate_candidates
from cadangan.files.rates.headers import meaning_of
from cadangan.files.rates.layout import Layout
from cadangan.files.rates.reading import Findings, TableOptions, TableReading, names_meant, quoted
from cadangan.files.rates.sheet_rates import read_sheet
from cadangan.files.rates.soa_export import is_soa_export, soa_document
from cadangan.files.rates.spaced import spaced_grid
from cadangan.files.rates.stacks import find_layouts
from cadangan.files.rates.xtbml import leaves_no_choice, xtbml_reading
from cadangan.files.sheets import is_text_file, read_grids
from cadangan.i18n import format_number
from cadangan.i18n import gettext as _
from cadangan.problems import InputError, Problem, refusal

# Far above 200 ages for each sex; a longer sheet is a portfolio or some other list.
MOST_ROWS, MOST_CELLS = 2_000, 200_000
# Unless its headers name ages and rates: then it may hold centuries of tables.
MOST_LISTED_ROWS, MOST_LISTED_CELLS = 100_000, 1_000_000
_TITLE_ROWS = 30
Grid = list[list[str]]


def read_spreadsheet(path: Path, options: TableOptions) -> TableReading:
    grids, is_text = read_grids(path), is_text_file(path)
    sheets = tuple(name for name in grids if name)
    names = [sheet_named(options.sheet, sheets, sheets)] if options.sheet else list(grids)
    short = [name for name in names if _is_short(grids[name])]
    layouts = {name: found for name in short if (found := _layouts(grids[name]))}
    is_found = any(one.meaning.role == "age" and one.ages for layout in layouts.get("", ()) for one in layout.columns)
    if is_text and not is_found and _is_short(spaced := spaced_grid(path)) and (found := _layouts(spaced)):
        grids, layouts = {"": spaced}, {"": found}
    if not layouts and not short:
        message = _("The sheet has over %(rows)s rows or %(cells)s cells, too many for a table. Keep the table alone.")
        rows, cells = (format_number(most, 0) for most in _limits(grids[names[0]]))
        raise refusal(None, message % {"rows": rows, "cells": cells})
    if not layouts:
        raise _no_table()
    with_rates = [name for name, found in layouts.items() if _has_rates(found)] or list(layouts)
    if len(with_rates) > 1:
        message = _("Several sheets hold rates. Choose one of: %(choices)s.") % {"choices": quoted(with_rates)}
        return TableReading(sheets=sheets, questions=(Problem("sheet", message),))
    sheet = with_rates[0]
    findings = Findings()
    if len(names) > 1:
        findings.notes.append(_("Sheet %(sheet)s is read, as the only one with rates.") % {"sheet": quoted([sheet])})
    if is_soa_export(grids[sheet]) and leaves_no_choice(options):
        reading = xtbml_reading(soa_document(grids[sheet]), options)
        reading = replace(reading, notes=(*findings.notes, *reading.notes))
    else:
        reading = read_sheet(layouts[sheet], options, is_text, findings)
    return replace(reading, sheets=sheets, sheet=sheet or None)


def _layouts(grid: Grid) -> list[Layout]:
    upright = find_layouts(grid)
    return [across] if (across := layout_across(grid, upright)) else upright


def _has_rates(layouts: list[Layout]) -> bool:
    return any(rate_candidates(layout.columns) or select_tables(layout.columns) for layout in layouts)


def _limits(grid: Grid) -> tuple[int, int]:
    for row in grid[:_TITLE_ROWS]:
        meanings = [meaning_of(cell, "") for cell in row if len(cell) < 60]
        roles = {meaning.role for meaning in meanings}
        if "age" in roles and (roles & {"q", "l"} or len({meaning.sex for meaning in meanings} - {None}) == 2):
            return MOST_LISTED_ROWS, MOST_LISTED_CELLS
    return MOST_ROWS, MOST_CELLS


def _is_short(grid: Grid) -> bool:
    filled = [count for row in grid if (count := len(row) - row.count(""))]
    rows, cells = _limits(grid) if len(filled) > MOST_ROWS else (MOST_ROWS, MOST_CELLS)
    return len(filled) <= rows and sum(filled) <= cells


def _no_table() -> InputError:
    return refusal(
        None, _("No table was found. Put the ages down one column, a row for each age, with the rates beside them.")
    )


def sheet_named(typed: str, sheets: tuple[str, ...], usable: Sequence[str]) -> str:
    """Returns the sheet that is meant. If there is none, only the `usable` sheets are offered."""
    if not sheets:
        raise refusal("sheet", _("This kind of file has no sheets. Leave the sheet out."), typed)
    if alike := names_meant(typed, sheets):
        return alike[0]
    if not usable:
        raise refusal("sheet", _("The workbook has no such sheet, and no other with rates that can be used."), typed)
    message = _("The workbook has no such sheet. Use one of: %(choices)s.")
    raise refusal("sheet", message % {"choices": quoted(usable)}, typed)
