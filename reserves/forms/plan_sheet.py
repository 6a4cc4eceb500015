"""All of a basis's plans as one spreadsheet, a row for each. Its columns are the plan form's fields."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from actuarial.web.forms import CodeField, NumberField
from actuarial.web.numbers import read_typed
from actuarial.web.year_grid import YearGridField
from cadangan.engine.basis import plan_key
from cadangan.files import limits
from cadangan.files.sheets import open_sheets
from cadangan.files.values.text import squashed
from cadangan.files.workbook import HEADING_STYLE, write_text
from cadangan.problems import InputError, Problem, choices_hint, printable, refusal
from cadangan.requests.plans import MOST_PLANS
from cadangan.requests.policy import POLICY_KEYS
from mortality.models import MortalityTable
from reserves.forms.plans import PlanForm, plan_fields

_FIRST = ("code", "name", "product", "term", "premium_term", "premium_frequency", *POLICY_KEYS)
COLUMNS = tuple(dict.fromkeys(name for name in (*_FIRST, *PlanForm.base_fields) if name != "seen"))
_KNOWN = {squashed(name): name for name in COLUMNS}
_TITLE_ROWS = 20
_Cell = tuple[str, bool]  # its text, and whether the file stores it as a number


def plans_workbook(plans: Mapping[str, Any]) -> bytes:
    import xlsxwriter  # slow to import

    content, fields = io.BytesIO(), PlanForm.base_fields
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet, heading = book.add_worksheet(_("Plans")), book.add_format(HEADING_STYLE)
        sheet.freeze_panes(2, 1)
        sheet.set_row(0, 62)
        for place, name in enumerate(COLUMNS):
            field = fields[name]
            number_format = "@" if not isinstance(field, NumberField) else "0.00##%" if field.exponent else "General"
            width = 30 if name == "name" or isinstance(field, YearGridField) else 17
            sheet.set_column(place, place, width, book.add_format({"num_format": number_format}))
            unit = getattr(field, "unit", "")
            write_text(sheet, 0, place, f"{field.label} ({unit})" if unit else str(field.label), heading)
            write_text(sheet, 1, place, name, heading)
        for row, code in enumerate(sorted(plans, key=plan_key), 2):
            for name, value in plan_fields(code.strip(), plans[code]).items():
                if isinstance(fields.get(name), NumberField):
                    sheet.write_number(row, COLUMNS.index(name), value)
                elif name in fields and (text := str(fields[name].prepare_value(value))):
                    is_grid = isinstance(fields[name], YearGridField)
                    write_text(sheet, row, COLUMNS.index(name), text.replace(";", "%;") + "%" if is_grid else text)
    return content.getvalue()


def read_plans(path: Path, basis: Mapping[str, Any], tables: Sequence[MortalityTable]) -> dict[str, tuple[int, Any]]:
    """Each plan by its code, with its row. A column that the file lacks keeps what the basis has now."""
    present = {plan_key(code): plan for code, plan in (basis.get("plans") or {}).items()}
    plans: dict[str, tuple[int, Any]] = {}
    rows_by_key: dict[str, int] = {}
    problems: list[Problem] = []
    for row, cells in _records(path):
        code = cells["code"][0]
        before = present.get(plan_key(code), {})
        if plan_key(code) not in present and _is_a_note(cells):
            problems.append(
                Problem("code", _("This row looks like a note. Delete it, or fill in its plan."), row, value=code)
            )
        elif plan_key(code) not in present and _is_a_total(cells):
            problems.append(Problem("code", _("This row looks like a total. Delete it."), row, value=code))
        typed = {
            name: PlanForm.base_fields[name].prepare_value(value)
            for name, value in plan_fields(code, before).items()
            if name in COLUMNS
        }
        for name, cell in cells.items():
            try:
                typed[name] = _as_typed(PlanForm.base_fields[name], *cell)
            except InputError as error:
                problems.append(Problem(name, str(error), row, value=cell[0]))
        form = PlanForm(typed, tables, basis, before)
        for name, errors in form.errors.items():
            problems.append(Problem(name, " ".join(map(str, errors)), row, value=cells.get(name, ("",))[0]))
        if code and (first := rows_by_key.setdefault(plan_key(code), row)) != row:
            message = _("Row %(row)s has this code too, whatever the case. Keep one.") % {"row": first}
            problems.append(Problem("code", message, row, value=code))
        if not problems:
            plans[code] = row, form.plan()
    if problems:
        raise InputError(problems)
    return plans


def _is_a_note(cells: Mapping[str, _Cell]) -> bool:
    """A plan may have a code and nothing else, but then it is a word or two."""
    filled = [name for name, (text, _is_number) in cells.items() if text]
    return filled == ["code"] and not re.fullmatch(r"\w[^\s:]*( [^\s:]+)?", cells["code"][0])


def _is_a_total(cells: Mapping[str, _Cell]) -> bool:
    has_words = any(cells.get(name, ("",))[0] for name in ("name", "product"))
    return not has_words and squashed(cells["code"][0]) in ("total", "totals", "grandtotal", "subtotal", "jumlah")


def _as_typed(field: forms.Field, text: str, is_number: bool) -> str:
    """As in a spreadsheet, a percentage has its sign and a bare number is a fraction."""
    if "\ufffd" in text:
        raise refusal(None, _("A letter here cannot be read. Save the file as xlsx, or as CSV in UTF-8."))
    if isinstance(field, YearGridField):
        if is_number and field.repeats:
            return field.prepare_value([float(text)])
        if any(entry.strip() and not entry.strip().endswith("%") for entry in text.split(";")):
            raise refusal(None, _("Write each year with its percentage, as in 6: 10%; 12: 15%."))
    elif isinstance(field, NumberField) and text and not text.endswith("%"):
        return field.prepare_value(
            float(text) if is_number else read_typed(text, has_thousands=field.has_thousands and not field.exponent)
        )
    elif isinstance(field, CodeField):
        code = re.sub(r"(?<=\d)[.,]0+$", "", text.lower())  # programs write 12 as 12.0
        return code if code in dict(field.widget.choices) else text
    return text


def _records(path: Path) -> Iterator[tuple[int, dict[str, _Cell]]]:
    for sheet in open_sheets(path, small=True):
        rows = _rows(sheet)
        top = list(islice(rows, _TITLE_ROWS))
        if (start := _header_place([[text for text, _is_number in cells] for _row, cells in top])) is None:
            continue
        columns = _columns([text for text, _is_number in top[start][1]])
        found = 0
        for row, cells in chain(top[start + 1 :], rows):
            if any(text for place, (text, _is_number) in enumerate(cells) if place not in columns):
                raise InputError([Problem(None, _("This row has a value under no column. Check its separators."), row)])
            if (found := found + 1) > MOST_PLANS:
                raise refusal(None, _("A basis holds at most %(most)s plans.") % {"most": MOST_PLANS})
            yield row, {name: cells[place] if place < len(cells) else ("", False) for place, name in columns.items()}
        if not found:
            raise refusal(None, _("The file has a header but no plans below it."))
        return
    raise refusal(
        None, _("No row of column names was found. Download the plans, and keep the row that starts with code.")
    )


def _rows(sheet: Any) -> Iterator[tuple[int, list[_Cell]]]:
    cells_seen = 0
    for whole in sheet.blocks():
        limits.check_cells(cells_seen := cells_seen + len(whole) * len(whole.columns), limits.MAX_SMALL_FILE_CELLS)
        block = whole.without_blank_rows()
        block.refuse_long_cells()
        for index, texts in enumerate(block.grid()):
            typed = [column.typed is not None and bool(column.typed[index]) for column in block.columns]
            yield int(block.rows[index]), list(zip(texts, typed, strict=False))


def _header_place(rows: list[list[str]]) -> int | None:
    """The row of labels above it has “Code” too. That one has units in brackets, unless their columns were deleted."""
    for place, texts in enumerate(rows):
        if "code" in map(squashed, texts) and not any(re.search(r"\(.*\)", text) for text in texts):
            below = {squashed(text) for row in rows[place + 1 : place + 2] for text in row if text}
            return place + ("code" in below and below <= _KNOWN.keys())
    return None


def _columns(texts: list[str]) -> dict[int, str]:
    columns: dict[int, str] = {}
    for place, text in enumerate(texts):
        if text and (squashed(text) not in _KNOWN or _KNOWN[squashed(text)] in columns.values()):
            message = _("This column is not known, or is there twice.") + " " + choices_hint(text, COLUMNS)
            raise InputError([Problem(None, message, column=printable(text))])
        if text:
            columns[place] = _KNOWN[squashed(text)]
    return columns
