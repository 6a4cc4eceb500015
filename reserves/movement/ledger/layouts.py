"""Finds the amounts in a spreadsheet of the ledger, each with the portfolio and the kind that it stands under.

A row can be one amount, a portfolio with a column for each kind, or a kind with a column for each portfolio.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from django.utils.translation import gettext as _

from cadangan.formats.sheets import open_sheets
from cadangan.formats.values.text import column_letter, squashed, words
from cadangan.problems import InputError, Problem, printable, refusal
from reserves.bases.plan_sheet.rows import Cell, filled_rows

_TITLE_ROWS = 20
_HEADERS = {
    "portfolio": ("portfolio", "portofolio", "psak117portfolio", "portofoliopsak117", "plan", "product", "produk"),
    "kind": ("kind", "jenis", "type", "flow", "item", "account", "akun", "pos"),
    "amount": ("amount", "jumlah", "nilai", "nominal", "total", "ledger", "theledger", "bukubesar"),
}
_SCALES = re.compile(r"thousands?|millions?|billions?|(ribu|juta|miliar|milyar)(an)?|rb|jt|mn|bn|000")
_AMOUNT = re.compile(r"(?i)[-−+( ]*(?:(?:rp|idr)[-. ]*)?\d[-\d.,' )]*[a-z]*\.?")
Row = tuple[int, list[Cell]]
IsKnown = Callable[[str], object]


class Entry(NamedTuple):
    row: int
    column: str
    portfolio: str
    kind: str
    cell: Cell


def bare(header: str) -> str:
    """Returns a header in one spelling, without the currency that may follow it in brackets."""
    return squashed(re.sub(r"\([^()]*\)\s*$", "", header))


def find_entries(path: Path, is_portfolio: IsKnown, is_kind: IsKnown, most: int) -> tuple[list[Entry], list[str]]:
    """Returns the filled cells of the first sheet that holds a ledger, and any warnings."""
    found, warnings = None, []
    for sheet in open_sheets(path, small=True):
        rows = filled_rows(sheet)
        top = list(islice(rows, _TITLE_ROWS))
        if (entries := _entries(top, rows, is_portfolio, is_kind)) is None:
            continue
        if found is None:
            found, warnings = list(islice(entries, most + 1)), list(sheet.warnings)
        else:
            message = _("The sheet “%(sheet)s” was not read. Put the whole ledger on one sheet.")
            warnings.append(message % {"sheet": printable(sheet.name)})
    if found is None:
        raise refusal(
            None, _("No header was found. Name the columns Portfolio, Kind and Amount, as the template does.")
        )
    if len(found) > most:
        raise refusal(
            None, _("This has far more amounts than a ledger needs. Give one total for each portfolio and kind.")
        )
    return found, warnings


def _entries(
    top: Sequence[Row], rest: Iterator[Row], is_portfolio: IsKnown, is_kind: IsKnown
) -> Iterator[Entry] | None:
    """Looks for the header among the `top` rows, and returns None if there is none."""
    for place, (_row, cells) in enumerate(top):
        texts = [cell.text for cell in cells]
        if len(texts) > 2 and is_portfolio(texts[0]) and is_kind(texts[1]) and looks_like_an_amount(texts[2]):
            # Cells were pasted without a header. Rows above with an amount are data too, though their names are wrong.
            place = next(at for at, row in enumerate(top) if any(looks_like_an_amount(one.text) for one in row[1][2:]))
            refuse_a_scale(top[:place], is_portfolio)
            return _listed(chain(top[place:], rest), ["", "", ""], 0, 1, 2)
        if read := _reader_for(texts, is_portfolio, is_kind):
            refuse_a_scale(top[: place + 1], is_portfolio)
            below = chain(top[place + 1 :], rest)
            return read(row for row in below if [cell.text for cell in row[1]] != texts)
    return None


def _reader_for(
    header: Sequence[str], is_portfolio: IsKnown, is_kind: IsKnown
) -> Callable[[Iterable[Row]], Iterator[Entry]] | None:
    """Chooses the layout of which this row is the header, if it is one. A table's corner may hold any text."""
    portfolio, kind, amount = (_place_of(header, spellings) for spellings in _HEADERS.values())
    kinds, portfolios = ([at for at, text in enumerate(header) if known(text)] for known in (is_kind, is_portfolio))
    if portfolio is not None and kind is not None:
        return None if amount is None else lambda rows: _listed(rows, header, portfolio, kind, amount)
    if any(looks_like_an_amount(text) for at, text in enumerate(header) if at not in portfolios):
        return None
    if kinds and (portfolio is not None or kinds[0] > 0):
        return lambda rows: _crossed(rows, header, kinds[0] - 1 if portfolio is None else portfolio)
    if portfolios and portfolio is None and (kind is not None or portfolios[0] > 0):
        label = portfolios[0] - 1 if kind is None else kind
        return lambda rows: (
            one._replace(portfolio=one.kind, kind=one.portfolio) for one in _crossed(rows, header, label)
        )
    return None


def looks_like_an_amount(text: str) -> bool:
    return bool(_AMOUNT.fullmatch(text))


def _place_of(texts: Sequence[str], spellings: Sequence[str]) -> int | None:
    """Finds the column of the first of these spellings that the row has."""
    names = [*map(bare, texts)]
    found = next((spelling for spelling in spellings if spelling in names), None)
    if found and names.count(found) > 1:
        raise InputError([Problem(None, _("This column is there twice. Keep one."), column=texts[names.index(found)])])
    return names.index(found) if found else None


def refuse_a_scale(rows: Iterable[Row], is_portfolio: IsKnown) -> None:
    for row, cells in rows:
        for text in (cell.text for cell in cells if not is_portfolio(cell.text)):
            if any(_SCALES.fullmatch(word) for word in words(re.sub(r"\d[\d.,]*", "", text.replace("'000", " rb")))):
                message = _("The amounts seem to be in thousands or millions. Give them in whole currency.")
                raise InputError([Problem(None, message, row, value=text)])


def padded(rows: Iterable[Row], header: Sequence[str]) -> Iterator[Row]:
    width = max((place + 1 for place, text in enumerate(header) if text), default=len(header))
    for row, cells in rows:
        if any(cell.text for cell in cells[width:]):
            raise InputError([Problem(None, _("This row has a value under no column. Check its separators."), row)])
        yield row, [*cells, *[Cell()] * width][:width]


def _listed(rows: Iterable[Row], header: Sequence[str], portfolio: int, kind: int, amount: int) -> Iterator[Entry]:
    for row, cells in padded(rows, header):
        if cells[amount].text:
            yield Entry(row, header[amount], cells[portfolio].text, cells[kind].text, cells[amount])


def _crossed(rows: Iterable[Row], header: Sequence[str], label: int) -> Iterator[Entry]:
    """Reads a table with the portfolios in the column `label`, and the kinds in the header. Rows may be numbered."""
    for row, cells in padded(rows, header):
        for place, cell in enumerate(cells):
            if cell.text and (place > label or (place < label and header[place] and bare(header[place]) != "no")):
                yield Entry(row, header[place] or column_letter(place), cells[label].text, header[place], cell)
