"""The ledger as a file: the template to fill in, and reading one that was uploaded or pasted."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from actuarial.web.downloads import on_disk
from actuarial.web.numbers import read_typed
from cadangan.engine.assumptions.basis import plan_key
from cadangan.formats.values.numbers import read_numbers
from cadangan.formats.xlsx_writer import Heading, Workbook
from cadangan.movement.roll_forward import LEDGER_LABELS, parse_ledger, portfolio_label
from cadangan.problems import InputError, Problem, choices_hint, printable, refusal
from cadangan.requests.reading import load_json
from reserves.bases.plan_sheet.rows import Cell
from reserves.movement.ledger.layouts import Entry, bare, find_entries, looks_like_an_amount
from reserves.movement.roll_forward.periods import Period
from reserves.movement.roll_forward.unpaid import BALANCES

INCOME = "investment_income"
LABELS = LEDGER_LABELS | {INCOME: gettext_noop("Investment income")}
_OTHER_SPELLINGS = {
    "premiums": ("premium", "premi", "pendapatanpremi"),
    "claims": ("claim", "claimspaid", "deathclaims", "klaim", "klaimdibayar", "klaimmeninggal"),
    "survival_benefits": ("survivalbenefit", "manfaathidup"),
    "surrenders": ("surrender", "penebusan", "nilaitunai"),
    "expenses": ("expense", "biaya", "beban"),
    "commissions": ("commission", "komisi"),
    "acquisition": ("akuisisi", "biayaakuisisi", "bebanakuisisi"),
    "outstanding": ("outstandingclaims", "utangklaim", "hutangklaim"),
    "ceded_premiums": ("cededpremium", "reinsurancepremium", "reinsurancepremiums", "premireasuransi", "premireas"),
    "recoveries": ("recovery", "reinsurancerecoveries", "klaimreasuransi", "klaimreas", "pemulihanreasuransi"),
    "ceded_outstanding": ("outstandingrecoveries", "piutangreasuransi", "piutangklaimreasuransi"),
    INCOME: ("hasilinvestasi", "pendapataninvestasi"),
}
TOTALS = ("total", "totals", "grandtotal", "subtotal", "jumlah")
DASHES = ("-", "–", "—")
_MOST_PORTFOLIOS_NAMED = _MOST_PROBLEMS = 20


class LoadedLedger(NamedTuple):
    totals: dict[str, dict[str, float]]
    investment_income: float | None
    warnings: list[str]


def template(period: Period) -> bytes:
    """Makes a workbook with a row for each portfolio and kind, and with the amounts that were entered."""
    totals, income = (period.ledger.totals, period.ledger.investment_income) if period.ledger else ({}, None)
    rows: list[Sequence[object]] = [Heading((_("PSAK 117 portfolio"), _("Kind"), _("Amount"), _("The extracts")))]
    kinds = [kind for kind in period.kinds(totals) if not (period.unpaid and kind in BALANCES)]
    for name in period.portfolios:
        given, extracts = totals.get(name, {}), period.roll.extracts.get(name, {})
        rows += [(portfolio_label(name), _(LABELS[kind]), given.get(kind), extracts.get(kind)) for kind in kinds]
    with on_disk() as path:
        with Workbook(path) as workbook:
            workbook.add_rows(_("The ledger"), [*rows, (None, _(LABELS[INCOME]), income)], is_table=True)
        return path.read_bytes()


def read_ledger(path: Path, portfolios: Sequence[str], plan_names: Mapping[str, str]) -> LoadedLedger:
    """Reads a spreadsheet, or the JSON that the command takes. An empty cell gives nothing, and 0 gives zero."""
    with path.open("rb") as file:
        if file.read(100).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
            return LoadedLedger(parse_ledger(load_json(path.read_bytes()), portfolios), None, [])
    reader = _Reader(portfolios, plan_names)
    most = (len(portfolios) + 100) * (len(LABELS) + 1)
    entries, warnings = find_entries(path, reader.portfolio_of, reader.kind_of, most)
    notes = {one.column for one in entries if one.column == one.kind and not reader.kind_of(one.kind)}
    notes -= {one.column for one in entries if looks_like_an_amount(one.cell.text) or one.cell.is_number}
    message = _("The column “%(column)s” has no amounts, and was not read.")
    warnings += [message % {"column": printable(column)} for column in sorted(notes)]
    return LoadedLedger(*reader.read([one for one in entries if one.column not in notes]), warnings)


def in_every_language(label_of: Callable[[str], str], names: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            found |= {label_of(name): name for name in names}
    return found | {name: name for name in names}


class _Reader:
    def __init__(self, portfolios: Sequence[str], plan_names: Mapping[str, str]) -> None:
        self._portfolios, uses = portfolios, Counter(map(plan_key, plan_names.values()))
        self._names = {plan_key(name): code for code, name in plan_names.items() if uses[plan_key(name)] == 1}
        self._names |= {plan_key(f"{code} {name}"): code for code, name in plan_names.items()}
        self._names |= {plan_key(one): name for one, name in in_every_language(portfolio_label, portfolios).items()}
        self._kinds = {spelling: kind for kind, others in _OTHER_SPELLINGS.items() for spelling in others}
        self._kinds |= {bare(one): kind for one, kind in in_every_language(lambda k: _(LABELS[k]), [*LABELS]).items()}

    def portfolio_of(self, text: str) -> str | None:
        return self._names.get(plan_key(text))

    def kind_of(self, text: str) -> str | None:
        return self._kinds.get(bare(text))

    def read(self, entries: Sequence[Entry]) -> tuple[dict[str, dict[str, float]], float | None]:
        problems: list[Problem] = []
        found: dict[tuple[str, str], tuple[Entry, float]] = {}
        for entry, amount in zip(entries, amounts_in_one_convention([one.cell for one in entries]), strict=True):
            try:
                if (place := self._place_of(entry)) in found:
                    message = _("Row %(row)s gives this portfolio and kind too. Keep one, or add them up.")
                    raise refusal(None, message % {"row": found[place][0].row})
                if place:
                    found[place] = entry, typed_amount(entry.cell.text) if math.isnan(amount) else amount
            except InputError as error:
                problems += (_at(entry, problem) for problem in error.problems)
            if len(problems) >= _MOST_PROBLEMS:
                break
        incomes = {name: amount for (name, kind), (_entry, amount) in found.items() if kind == INCOME}
        totals = {} if problems else self._checked(found, problems)
        if problems:
            raise InputError(dict.fromkeys(problems))
        if not found:
            raise refusal(None, _("There is no amount below the header. Fill in the ledger's totals."))
        return totals, incomes.get("", math.fsum(incomes.values()) if incomes else None)

    def _place_of(self, entry: Entry) -> tuple[str, str] | None:
        """Returns the portfolio and the kind, or None for a total of the others. The whole book's income is of ""."""
        name, kind = self.portfolio_of(entry.portfolio), self.kind_of(entry.kind)
        is_total = name is None and bare(entry.portfolio) in TOTALS
        if kind == INCOME and (is_total or not entry.portfolio):
            return "", kind
        if is_total or bare(entry.kind) in TOTALS:
            return None
        if kind is None:
            hint = choices_hint(entry.kind, [_(label) for label in LABELS.values()])
            raise refusal(_("Kind"), f"{_('The ledger has no such kind of amount.')} {hint}", entry.kind)
        if name is None:
            message = (
                _("No plan or policy is in a portfolio of this name.") if entry.portfolio else _("Give the portfolio.")
            )
            labels = [printable(portfolio_label(one)) for one in self._portfolios[: _MOST_PORTFOLIOS_NAMED + 1]]
            is_long = len(labels) > _MOST_PORTFOLIOS_NAMED
            hint = _("The template lists them all.") if is_long else choices_hint(entry.portfolio, labels)
            raise refusal(_("Portfolio"), f"{message} {hint}", entry.portfolio)
        return name, kind

    def _checked(
        self, found: Mapping[tuple[str, str], tuple[Entry, float]], problems: list[Problem]
    ) -> dict[str, dict[str, float]]:
        totals: dict[str, dict[str, float]] = {}
        for (name, kind), (_entry, amount) in found.items():
            if kind != INCOME:
                totals.setdefault(name, {})[kind] = amount
        for name, amounts in totals.items():
            try:
                parse_ledger({name: amounts}, [name])
            except InputError as error:
                entries = (found[name, problem.field or ""][0] for problem in error.problems)
                problems += (
                    _at(one, replace(problem, field=None)) for one, problem in zip(entries, error.problems, strict=True)
                )
        return totals


def _at(entry: Entry, problem: Problem) -> Problem:
    """Places a problem in the file. One with a column's header is named once, and not for each row."""
    if problem.field:
        return replace(problem, row=None if problem.value == entry.column else entry.row)
    return Problem(None, problem.message, entry.row, entry.column or None, entry.cell.text)


def amounts_in_one_convention(cells: Sequence[Cell]) -> list[float]:
    """Reads the cells with the decimal mark that they show together. One that this leaves in doubt is NaN."""
    texts = read_numbers([cell.text * (not cell.is_number) for cell in cells])
    return [
        float(cell.text) if cell.is_number else math.nan if texts.ambiguous else amount
        for cell, amount in zip(cells, texts.values.tolist(), strict=True)
    ]


def typed_amount(text: str) -> float:
    if text in DASHES:
        raise refusal(None, _("A dash can mean zero or not given. Write 0, or leave the cell empty."))
    return read_typed(text)
