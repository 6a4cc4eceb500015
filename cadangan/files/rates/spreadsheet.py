"""A mortality table in a workbook or text file: which sheet, and where on it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cadangan.files.rates.across import layout_across
from cadangan.files.rates.age_columns import (
    TITLE_ROWS,
    Grid,
    index_of_listed_ages,
    index_of_named_ages,
    unreadable_age,
    with_ages_decoded,
)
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
# Unless it is plainly a list of rates by age: then it may hold centuries of tables.
MOST_LISTED_ROWS, MOST_LISTED_CELLS = 100_000, 1_000_000


def read_spreadsheet(path: Path, options: TableOptions) -> TableReading:
    age_header, is_text = options.columns.get("age"), is_text_file(path)
    grids = {name: with_ages_decoded(grid, age_header) for name, grid in read_grids(path).items()}
    sheets = tuple(name for name in grids if name)
    short = [name for name in grids if _is_short(grids[name], age_header)]
    layouts = {name: found for name in short if (found := _layouts(grids[name], age_header))}
    is_found = any(one.meaning.role == "age" and one.ages for layout in layouts.get("", ()) for one in layout.columns)
    if is_text and not is_found:
        spaced = spaced_grid(path)
        if _is_short(spaced, age_header) and (found := _layouts(spaced, age_header)):
            grids, short, layouts = {"": spaced}, [""], {"": found}
    # A sheet of policies may repeat ages too, so a list with unknown headers counts only where there is no other table.
    usable = [name for name, found in layouts.items() if _has_rates(found)]
    listed = {name: found for name in short if name not in layouts and (found := _listed_layouts(grids[name]))}
    layouts |= listed
    usable = usable or list(layouts)
    names = [sheet_named(options.sheet, sheets, usable)] if options.sheet else list(grids)
    with_rates = [name for name in names if name in (layouts if options.sheet else usable)]
    if not with_rates:
        raise _no_table([grids[name] for name in names], age_header)
    sheet_choices = tuple(filter(None, usable))
    if len(with_rates) > 1:
        message = _("Several sheets hold rates. Choose one of: %(choices)s.") % {"choices": quoted(with_rates)}
        return TableReading(sheets=sheets, sheet_choices=sheet_choices, questions=(Problem("sheet", message),))
    sheet = with_rates[0]
    findings = Findings()
    if len(names) > 1:
        findings.notes.append(_("Sheet %(sheet)s is read, as the only one with rates.") % {"sheet": quoted([sheet])})
    if is_soa_export(grids[sheet]) and leaves_no_choice(options):
        reading = xtbml_reading(soa_document(grids[sheet]), options)
        reading = replace(reading, notes=(*findings.notes, *reading.notes))
    else:
        reading = read_sheet(layouts[sheet], options, is_text, findings)
    return replace(reading, sheets=sheets, sheet_choices=sheet_choices, sheet=sheet or None)


def _layouts(grid: Grid, age_header: str | None) -> list[Layout]:
    upright = find_layouts(grid)
    found = [across] if (across := layout_across(grid, upright)) else upright
    if not age_header or not grid or (index := index_of_named_ages(grid, age_header)) is None:
        return found
    has_them = any(one.ages and (across or one.index == index) for layout in found for one in layout.columns)
    return found if has_them else find_layouts(grid, index) or found


def _listed_layouts(grid: Grid) -> list[Layout]:
    return [] if (index := index_of_listed_ages(grid)) is None else find_layouts(grid, index)


def _has_rates(layouts: list[Layout]) -> bool:
    return any(rate_candidates(layout.columns) or select_tables(layout.columns) for layout in layouts)


def _limits(grid: Grid, age_header: str | None) -> tuple[int, int]:
    for row in grid[:TITLE_ROWS]:
        meanings = [meaning_of(cell, "") for cell in row if len(cell) < 60]
        roles = {meaning.role for meaning in meanings}
        if "age" in roles and (roles & {"q", "l"} or len({meaning.sex for meaning in meanings} - {None}) == 2):
            return MOST_LISTED_ROWS, MOST_LISTED_CELLS
    is_list = (age_header and index_of_named_ages(grid, age_header) is not None) or index_of_listed_ages(
        grid
    ) is not None
    return (MOST_LISTED_ROWS, MOST_LISTED_CELLS) if is_list else (MOST_ROWS, MOST_CELLS)


def _is_short(grid: Grid, age_header: str | None) -> bool:
    filled = [count for row in grid if (count := len(row) - row.count(""))]
    rows, cells = _limits(grid, age_header) if len(filled) > MOST_ROWS else (MOST_ROWS, MOST_CELLS)
    return len(filled) <= rows and sum(filled) <= cells


def _no_table(grids: list[Grid], age_header: str | None) -> InputError:
    if not (short := [grid for grid in grids if _is_short(grid, age_header)]):
        message = _("The sheet has over %(rows)s rows or %(cells)s cells, too many for a table. Keep the table alone.")
        rows, cells = (format_number(most, 0) for most in _limits(grids[0], age_header))
        return refusal(None, message % {"rows": rows, "cells": cells})
    if problem := next(filter(None, (unreadable_age(grid, age_header) for grid in short)), None):
        return InputError([problem])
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
