"""Turns the spreadsheet's cells into opening groups. The rules on groups are the library's, placed here in the file."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from django.utils.translation import gettext as _

from actuarial.web.numbers import read_typed
from cadangan.engine.assumptions.basis import plan_key
from cadangan.engine.assumptions.curves import HIGHEST_ON_A_CURVE
from cadangan.engine.products import PRODUCTS
from cadangan.formats.values.dates import date_readings
from cadangan.formats.values.evidence import Evidence
from cadangan.movement.roll_forward import portfolio_label
from cadangan.problems import InputError, Problem, printable, refusal
from mortality.finder import Finder
from mortality.models import YieldCurve
from reserves.bases.plan_sheet.reading import iso_date
from reserves.bases.plan_sheet.rows import Cell
from reserves.movement.ledger.file import DASHES, amounts_in_one_convention, in_every_language, typed_amount
from reserves.psak117.opening.overview import Overview, name_of
from reserves.psak117.opening.sheet.columns import COLUMNS, CURVE_IN_PLACE, REQUIRED, group_of
from reserves.psak117.opening.sheet.rows import GroupRows, find_group_rows

_COLUMN_OF_KEY = {"issued": "first_year", "ceded.csm": "ceded_csm", "ceded.loss": "ceded_loss"}
_SEPARATOR = re.compile("([,;])")
_YEAR = re.compile(r"(\d)[., ]?(\d{3})(?:[.,]0+)?", re.ASCII)  # a spreadsheet may format it as an amount


class LoadedGroups(NamedTuple):
    overview: Overview  # as it would be with the file's groups
    warnings: list[str]


def read_groups(path: Path, stored: Overview) -> LoadedGroups:
    """Reads the whole file, and refuses it with every problem that it has, each at its row and column."""
    sheet, finder = find_group_rows(path), Finder()
    reader = _Reader(sheet, stored, list(finder.curves))
    groups = [group_of(reader.cells_of(row, cells)) for row, cells in sheet.rows]
    problems = reader.problems
    try:
        loaded = stored.with_groups(groups, finder.curve)
    except InputError as error:
        problems += reader.placed(error)
    if problems:
        raise InputError(sorted(problems, key=lambda problem: problem.row or 0))
    message = _("The curve %(curve)s has been revised since it was locked in. Any change here takes its new rates.")
    curves, before = finder.copies()["curves"], stored.opening.curves
    revised = [message % {"curve": slug} for slug in curves if before.get(slug, curves[slug]) != curves[slug]]
    return LoadedGroups(loaded, [*sheet.warnings, *revised])


class _Reader:
    def __init__(self, sheet: GroupRows, stored: Overview, curves: list[YieldCurve]) -> None:
        self._sheet, self._curves = sheet, curves
        self.problems: list[Problem] = []
        self._codes = {plan_key(label): key for label, key in in_every_language(portfolio_label, [*PRODUCTS]).items()}
        self._codes |= {key: plan.code for key, plan in stored.plans.items()}
        self._most_pieces = max(len(_SEPARATOR.split(code)) for code in self._codes)
        self._stored_curves = {name_of(group): group.get("discount") for group in stored.opening.groups}
        self._in_place = {plan_key(text) for text in in_every_language(_, [CURVE_IN_PLACE])}
        amounts = [cell for _row, own in sheet.rows for name, cell in own.items() if COLUMNS[name].kind == "amount"]
        self._amounts = dict(zip(amounts, amounts_in_one_convention(amounts), strict=True))
        self._dates = _dates_in_one_order(
            [own["discount_date"].text for _row, own in sheet.rows if "discount_date" in own]
        )

    def cells_of(self, row: int, cells: Mapping[str, Cell]) -> dict[str, Any]:
        """Reads the cells that can be read, and adds the others to `problems`."""
        if cells.keys() == {"group"}:
            self._refuse(row, "group", cells, _("This row looks like a note. Delete it, or fill in its group."))
            return {}
        read: dict[str, Any] = {}
        for name in (name for name in COLUMNS if name in cells or name in REQUIRED):
            try:
                read[name] = self._value(name, cells.get(name, Cell()), read)
            except InputError as error:
                self._refuse(row, name, cells, str(error))
        if isinstance(curve := read.get("curve"), YieldCurve):
            read |= {"curve": curve.slug, "discount_date": read.get("discount_date") or curve.date.isoformat()}
        return {name: value for name, value in read.items() if value is not None}

    def _value(self, name: str, cell: Cell, before: Mapping[str, Any]) -> Any:
        if not cell.text:
            raise refusal(None, _("This is required. Fill it in."))
        if "\ufffd" in cell.text:
            raise refusal(None, _("A letter here cannot be read. Save the file as xlsx, or as CSV in UTF-8."))
        if cell.text in DASHES and name not in (*REQUIRED, "fair_value"):
            return None  # in these columns, nothing and 0 come to the same
        if COLUMNS[name].kind == "amount":
            return typed_amount(cell.text) if math.isnan(amount := self._amounts[cell]) else amount
        if name == "discount_date":
            return self._dates.get(cell.text) or iso_date(cell.text)
        if name == "curve":
            return self._curve(cell.text, before)
        if name == "plans":
            return self._plans(", ".join(cell.uncleaned.splitlines()) if "\n" in cell.uncleaned else cell.text)
        readers: dict[str, Callable[[str], Any]] = {"text": str, "year": _year, "rate": _rate}
        return readers[COLUMNS[name].kind](cell.text)

    def _plans(self, text: str) -> list[str]:
        """Splits the codes at commas and semicolons, but for those within a code of the basis."""
        pieces, found, start = _SEPARATOR.split(text), [], 0
        while start < len(pieces):
            ends = range(min(start + self._most_pieces, len(pieces)), start, -2)
            end = next((end for end in ends if plan_key("".join(pieces[start:end])) in self._codes), start + 1)
            code, start = "".join(pieces[start:end]).strip(), end + 1
            found += [self._codes.get(plan_key(code), code)] * bool(code)
        return found

    def _curve(self, text: str, before: Mapping[str, Any]) -> YieldCurve | Mapping[str, Any]:
        if before.get("rate") is not None:
            raise refusal(None, _("Give a curve or a flat rate, and not both."))
        key = plan_key(text)
        if key in self._in_place:
            if isinstance(kept := self._stored_curves.get(before.get("group", "")), Mapping):
                return kept
            raise refusal(None, _("No group of this name has such a curve. Give a stored curve or a rate."))
        found = [one for one in self._curves if plan_key(one.slug) == key]
        found = found or [one for one in self._curves if plan_key(one.name) == key]
        if len(found) > 1:
            message = _("Several curves have this name. Give the slug of one, such as %(slug)s.")
            raise refusal(None, message % {"slug": printable(found[0].slug)})
        if not found:
            raise refusal(None, _("No stored curve has this slug or name. The download's second sheet lists them."))
        return found[0]

    def _refuse(self, row: int, name: str, cells: Mapping[str, Cell], message: str) -> None:
        self.problems.append(self._problem(row, name, cells, message))

    def _problem(self, row: int, name: str, cells: Mapping[str, Cell], message: str) -> Problem:
        column = self._sheet.headers.get(name) or _(COLUMNS[name].label)
        return Problem(None, message, row, column, cells.get(name, Cell()).text or None)

    def placed(self, error: InputError) -> Iterator[Problem]:
        """Places the library's problems. A row with a cell that could not be read would only repeat that."""
        unread = {problem.row for problem in self.problems}
        for problem in error.problems:
            if not problem.row:
                yield problem
                continue
            row, cells = self._sheet.rows[problem.row - 1]
            name = _COLUMN_OF_KEY.get(problem.field or "", problem.field or "group")
            if name == "discount" or (name == "discount_date" and "curve" in cells and name not in cells):
                name = "curve" if "curve" in cells else "rate"
            if row not in unread:
                yield self._problem(row, name, cells, problem.message)


def _dates_in_one_order(texts: Sequence[str]) -> dict[str, str]:
    """Reads the dates day first or month first, as they show together. It leaves out any that are still in doubt."""
    if not texts:
        return {}
    readings, evidence = date_readings(pa.array(texts))[0], Evidence(("dmy", "mdy"))
    evidence.add(readings)
    days = readings.under[evidence.choice(None) or "dmy"].tolist()
    read = ((text, day) for text, day in zip(texts, days, strict=True) if not (evidence.ambiguous or math.isnan(day)))
    return {text: str(np.datetime64(int(day), "D")) for text, day in read}


def _year(text: str) -> int:
    if not (found := _YEAR.fullmatch(text)):
        raise refusal(None, _("Give a year in four digits, such as 2023."))
    return int(found[1] + found[2])


def _rate(text: str) -> float:
    """Reads a percentage by its sign. A bare number is a fraction, which is how a spreadsheet stores a percentage."""
    rate = read_typed(text.removesuffix("%").strip(), exponent=-2 * text.endswith("%"), has_thousands=False)
    if rate > HIGHEST_ON_A_CURVE:
        raise refusal(None, _("This is more than 50% a year. Write the rate with its percent sign, as in 7%."))
    return rate
