"""A mortality table in a workbook or text file: the sheet, then the columns, then their rates."""

from dataclasses import replace
from pathlib import Path

from cadangan.engine.mortality import Table
from cadangan.engine.rate_rules import table_warnings
from cadangan.files.rates.choice import ages_for, choose_columns, rate_candidates
from cadangan.files.rates.entries import entries_of, values_of
from cadangan.files.rates.layout import Layout, find_layout
from cadangan.files.rates.reading import Findings, TableOptions, TableReading, quoted
from cadangan.files.rates.units import rates_from, unit_for
from cadangan.files.sheets import is_text_file, read_grids
from cadangan.i18n import format_number
from cadangan.i18n import gettext as _
from cadangan.problems import InputError, Problem, refusal

# Far above 200 ages for each sex; a longer sheet is a portfolio or some other list.
MOST_ROWS = 2_000
MOST_CELLS = 200_000
_MOST_PROBLEMS = 250


def read_spreadsheet(path: Path, options: TableOptions) -> TableReading:
    grids = read_grids(path)
    sheets = tuple(name for name in grids if name)
    names = [sheet_named(options.sheet, sheets)] if options.sheet else list(grids)
    short = [name for name in names if _is_short(grids[name])]
    if not short:
        message = _("The sheet has over %(rows)s rows or %(cells)s cells, too many for a table. Keep the table alone.")
        raise refusal(None, message % {"rows": format_number(MOST_ROWS, 0), "cells": format_number(MOST_CELLS, 0)})
    layouts = {name: layout for name in short if (layout := find_layout(grids[name]))}
    if not layouts:
        raise _no_table()
    with_rates = [name for name, layout in layouts.items() if rate_candidates(layout.columns)] or list(layouts)
    if len(with_rates) > 1:
        message = _("Several sheets hold rates. Choose one of: %(choices)s.") % {"choices": quoted(with_rates)}
        return TableReading(sheets=sheets, questions=(Problem("sheet", message),))
    sheet = with_rates[0]
    findings = Findings()
    if len(names) > 1:
        findings.notes.append(_("Sheet %(sheet)s is read, as the only one with rates.") % {"sheet": quoted([sheet])})
    reading = _read_sheet(layouts[sheet], options, is_text_file(path), findings)
    return replace(reading, sheets=sheets, sheet=sheet or None)


def _is_short(grid: list[list[str]]) -> bool:
    filled = [count for row in grid if (count := len(row) - row.count(""))]
    return len(filled) <= MOST_ROWS and sum(filled) <= MOST_CELLS


def _no_table() -> InputError:
    return refusal(
        None, _("No table was found. Put the ages down one column, a row for each age, with the rates beside them.")
    )


def sheet_named(typed: str, sheets: tuple[str, ...]) -> str:
    if not sheets:
        raise refusal("sheet", _("This kind of file has no sheets. Leave the sheet out."), typed)
    alike = [name for name in sheets if name.strip().casefold() == typed.strip().casefold()]
    if not alike:
        message = _("The workbook has no such sheet. Use one of: %(choices)s.")
        raise refusal("sheet", message % {"choices": quoted(sheets)}, typed)
    return typed if typed in alike else alike[0]


def _read_sheet(layout: Layout, options: TableOptions, is_text: bool, findings: Findings) -> TableReading:
    chosen = choose_columns(layout.columns, options.columns, findings)
    wanted = {} if findings.questions else {field: column for field, column in chosen.items() if field != "age"}
    rates, units = {}, set()
    for field, column in wanted.items():
        ages = ages_for(column, chosen["age"], layout.columns)
        if ages is not chosen["age"]:
            note = _("Column %(column)s is read against the ages in %(ages)s.")
            findings.notes.append(note % {"column": quoted([column.name]), "ages": quoted([ages.name])})
        try:
            entries = entries_of(ages, column, field, findings)
            if (values := values_of(entries, layout, options.decimal, is_text, findings)) is None:
                continue
            if unit := unit_for(entries, values, layout.titles, options.unit, findings):
                units.add(unit)
                rates[field] = rates_from(entries, values, unit, findings)
        except InputError as error:
            findings.problems.extend(error.problems)
    if findings.questions or findings.problems:
        rates = {}
    male, female = (rates.get(sex, rates.get("qx")) for sex in ("male", "female"))
    problems = sorted(dict.fromkeys(findings.problems), key=lambda problem: problem.row or 0)
    return TableReading(
        headers=tuple(column.name for column in layout.columns),
        columns={field: column.name for field, column in chosen.items()},
        unit=units.pop() if len(units) == 1 else None,
        questions=tuple(dict.fromkeys(findings.questions)),
        problems=tuple(problems[:_MOST_PROBLEMS]),
        rates=rates,
        notes=tuple(dict.fromkeys(findings.notes)),
        warnings=(*dict.fromkeys(findings.warnings), *table_warnings(Table("", male, female))),
    )
