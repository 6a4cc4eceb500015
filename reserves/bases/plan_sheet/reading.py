"""Turning the rows of the plans' spreadsheet into plans, through the plan's own form."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from django import forms
from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _

from actuarial.web.forms import CodeField, DateField, NumberField, message_for
from actuarial.web.numbers import read_typed
from actuarial.web.year_grid import YearGridField
from cadangan.engine.assumptions.basis import Plan, plan_key
from cadangan.formats.sheets import is_text_file
from cadangan.formats.values.dates import date_readings
from cadangan.formats.values.text import squashed
from cadangan.problems import InputError, Problem, refusal
from cadangan.requests.psak117 import require_one_model_each
from mortality.finder import Finder
from reserves.bases.forms.plan import PlanForm, plan_fields
from reserves.bases.forms.policy import unused_terms
from reserves.bases.plan_sheet.layout import COLUMNS
from reserves.bases.plan_sheet.rows import Cell, find_plan_rows

_TOTALS = ("total", "totals", "grandtotal", "subtotal", "jumlah")
_SPREADSHEET_PRECISION = 1e-14  # a spreadsheet keeps 15 digits


class LoadedPlans(NamedTuple):
    plans: dict[str, Any]  # the JSON objects, by code
    parsed: list[Plan]
    warnings: list[str]


def read_plans(path: Path, basis: Mapping[str, Any], finder: Finder) -> LoadedPlans:
    """Reads the file's plans, and names any problem by its label. A missing column keeps the stored values."""
    present = {plan_key(code): plan for code, plan in (basis.get("plans") or {}).items()}
    sheet, is_text = find_plan_rows(path), is_text_file(path)
    loaded = LoadedPlans({}, [], sheet.warnings)
    rows_by_key: dict[str, int] = {}
    problems: list[Problem] = []
    for number, cells in sheet.rows:
        row = _Row(number, cells, present, is_text)
        if row.code and (first := rows_by_key.setdefault(plan_key(row.code), number)) != number:
            row.refuse("code", _("Row %(row)s has this code too, whatever the case. Keep one.") % {"row": first})
        if plan_key(row.code) not in present and (doubt := _why_not_a_plan(cells)):
            # Every row of a download is a plan, whatever its code, unless someone has added to it. So only warn.
            if sheet.is_download:
                message = _("This is read as a new plan. If it is a note or a total, delete the row.")
                loaded.warnings.append(str(row.problem("code", message)))
            else:
                row.refuse("code", doubt)
        if read := row.read(basis, finder):
            loaded.plans[row.code] = read[0]
            loaded.parsed.append(read[1])
            loaded.warnings.extend(map(str, row.dropped_cells(read[0])))
        problems += row.problems
    if problems:
        raise InputError(problems)
    try:
        require_one_model_each(loaded.parsed)
    except InputError as error:
        raise refusal(str(PlanForm.base_fields["psak117_model"].label), error.problems[0].message) from None
    return loaded


class _Row:
    def __init__(self, number: int, cells: Mapping[str, Cell], present: Mapping[str, Any], is_text: bool) -> None:
        self.number, self.cells, self.is_text = number, cells, is_text
        self.problems: list[Problem] = []
        is_known = plan_key(cells["code"].uncleaned) in present
        self.code = self._code_or_name(cells["code"], is_known=is_known)
        self.before = present.get(plan_key(self.code), {})
        self.stored = plan_fields(self.code, self.before)

    def problem(self, name: str, message: str) -> Problem:
        field = PlanForm.base_fields.get(name)
        text = self.cells.get(name, Cell()).text
        if isinstance(field, CodeField):
            text = text and field.label_of(text)
        return Problem(str(field.label) if field else None, message, self.number, value=text)

    def refuse(self, name: str, message: str) -> None:
        self.problems.append(self.problem(name, message))

    def read(self, basis: Mapping[str, Any], finder: Finder) -> tuple[dict[str, Any], Plan] | None:
        """Returns the plan both as JSON and parsed, or adds to `problems` and returns None."""
        form = PlanForm({}, finder.tables, basis, self.before, curves=finder.curves)
        form.data = self._typed(form)
        for name, errors in form.errors.items():
            self.refuse(name, " ".join(map(str, errors)))
        if self.problems:
            return None
        plan = form.plan()
        try:
            return plan, finder.parse_basis({**basis, "plans": {self.code: plan}}).plans[0]
        except InputError as error:
            for problem in error.problems:
                name = form.field_of(problem) or ""
                self.refuse(name, message_for(form.fields[name], problem) if name in form.fields else problem.message)
            return None

    def dropped_cells(self, plan: Mapping[str, Any]) -> Iterator[Problem]:
        """Warns of each filled cell that the plan does not use, such as a law's parameter beside a table."""
        policy = plan.get("policy", {})
        used = plan_fields(self.code, plan).keys() - set(unused_terms(policy)) | {"rider"}
        months = 12 * policy.get("term", 0)
        if "term_months" in used and policy.get("term_months", months) == months:
            used.add("term")  # a loan's years are shown as months
        for name, cell in self.cells.items():
            if cell.text and name not in used:
                yield self.problem(name, _("This cell is not used: it does not go with the rest of its row."))

    def _code_or_name(self, cell: Cell, *, is_known: bool) -> str:
        """Returns a code's or name's text. A leading quote is kept, unless a text file may have added it as a guard."""
        exact = cell.uncleaned.strip()
        return exact if exact.isprintable() and (is_known or not self.is_text) else cell.text

    def _typed(self, form: PlanForm) -> dict[str, Any]:
        typed = {name: form.fields[name].prepare_value(self.stored[name]) for name in COLUMNS if name in self.stored}
        for name, cell in self.cells.items():
            stored = self.stored.get(name)
            if self.is_text and "\ufffd" in cell.text:
                self.refuse(name, _("A letter here cannot be read. Save the file as xlsx, or as CSV in UTF-8."))
            elif name in ("name", "psak117_portfolio", "reinsurance_name"):
                typed[name] = self._code_or_name(cell, is_known=cell.uncleaned == stored)
            elif name != "code" and not _is_rounding_of(cell, stored):
                try:
                    typed[name] = _as_typed(form.fields[name], cell)
                except InputError as error:
                    self.refuse(name, str(error))
        return typed


def _is_rounding_of(cell: Cell, stored: Any) -> bool:
    are_numbers = cell.is_number and isinstance(stored, int | float)
    return are_numbers and math.isclose(float(cell.text), stored, rel_tol=_SPREADSHEET_PRECISION)


def _why_not_a_plan(cells: Mapping[str, Cell]) -> str | None:
    """Says why a row may be a note or a total. A plan may have only a code, but that is usually a word or two."""
    code, filled = cells["code"].text, {name for name, cell in cells.items() if cell.text}
    if filled == {"code"} and not re.fullmatch(r"\w[^\s:]*( [^\s:]+)?", code):
        return _("This row looks like a note. Delete it, or fill in its plan.")
    if not filled & {"name", "product"} and squashed(code) in _TOTALS:
        return _("This row looks like a total. Delete it, or give its plan a name or a product.")
    return None


def _as_typed(field: forms.Field, cell: Cell) -> str:
    """Returns a cell as it would be typed in the form. A percentage has its sign, and a bare number is a fraction."""
    text = cell.text
    if isinstance(field, YearGridField):
        if cell.is_number and field.repeats:
            return field.prepare_value([float(text)])
        if any(entry.strip() and not entry.strip().endswith("%") for entry in text.split(";")):
            raise refusal(None, _("Write each year with its percentage, as in 6: 10%; 12: 15%."))
    elif isinstance(field, NumberField) and text and not text.endswith("%"):
        has_thousands = field.has_thousands and not field.exponent
        return field.prepare_value(float(text) if cell.is_number else read_typed(text, has_thousands=has_thousands))
    elif isinstance(field, CodeField) and text:
        return _chosen_code(field, text)
    elif isinstance(field, DateField) and text:
        return iso_date(text)
    return text


def iso_date(text: str) -> str:
    readings, _has_short_year = date_readings(pa.array([text]))
    days = {int(day) for (day,) in readings.under.values() if not math.isnan(day)}
    if len(days) != 1:
        doubt = _("This date can be read day first or month first.") if days else _("This is not a date.")
        raise refusal(None, f"{doubt} {_('Write it with the year first, as in 2026-06-30.')}")
    return str(np.datetime64(days.pop(), "D"))


def _chosen_code(field: CodeField, text: str) -> str:
    """Returns the choice that a cell names by its code, as the download does, or by its label in either language."""
    spelling = re.sub(r"(?<=\d)[.,]0+$", "", text.casefold())  # programs write 12 as 12.0
    choices = [(code, label) for code, label in field.widget.choices if code]
    found = {code for code, _label in choices if code.casefold() == spelling}
    for language, _name in () if found else settings.LANGUAGES:
        with translation.override(language):
            found |= {code for code, label in choices if str(label).casefold() == text.casefold()}
    return found.pop() if len(found) == 1 else text
