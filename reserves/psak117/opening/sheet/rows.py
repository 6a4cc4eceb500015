"""Finds the header and the rows of the opening groups, as they were downloaded or as someone has left them."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from django.utils.translation import gettext as _

from cadangan.formats.sheets import open_sheets
from cadangan.problems import InputError, Problem, printable, refusal
from cadangan.psak117.opening_request import MOST_GROUPS
from reserves.bases.plan_sheet.rows import Cell, filled_rows
from reserves.movement.ledger.file import TOTALS, in_every_language
from reserves.movement.ledger.layouts import Row, bare, padded, refuse_a_scale
from reserves.psak117.opening.sheet.columns import COLUMNS, ENTERED, REQUIRED

_TITLE_ROWS = 20


class GroupRows(NamedTuple):
    headers: dict[str, str]  # as the file spells them, by the column's name
    rows: list[tuple[int, dict[str, Cell]]]  # each row's number, and its filled cells by column
    warnings: list[str]


def find_group_rows(path: Path) -> GroupRows:
    """Reads the first sheet that has a header."""
    known = {spelling: name for name, column in COLUMNS.items() for spelling in column.spellings}
    labels = in_every_language(lambda name: _(COLUMNS[name].label), list(COLUMNS))
    known |= {bare(label): name for label, name in labels.items()}
    found = None
    for sheet in open_sheets(path, small=True):
        rows = filled_rows(sheet)
        top = list(islice(rows, _TITLE_ROWS))
        named = ({known.get(bare(cell.text)) for cell in cells} for _row, cells in top)
        if (start := next((at for at, names in enumerate(named) if len(names & {*REQUIRED}) > 1), None)) is None:
            continue
        if found is None:
            # Only the columns that are read matter: someone's working beside them may well be in millions.
            header = [cell if known.get(bare(cell.text)) in ENTERED else Cell() for cell in top[start][1]]
            refuse_a_scale([*top[:start], (top[start][0], header)], lambda _text: False)
            found = _below(top[start], chain(top[start + 1 :], rows), known)
            found.warnings.extend(sheet.warnings)
        else:
            message = _("The sheet “%(sheet)s” was not read. Put all the groups on the first sheet that has any.")
            found.warnings.append(message % {"sheet": printable(sheet.name)})
    if found is None:
        raise refusal(None, _("No header was found. Download the opening groups, and keep their first row."))
    return found


def _below(header: Row, rows: Iterable[Row], known: Mapping[str, str]) -> GroupRows:
    texts = [cell.text for cell in header[1]]
    places = _places(header[0], texts, known)
    found = GroupRows({name: texts[place] for name, place in places.items()}, [], [])
    unknown, filled = [place for place, text in enumerate(texts) if bare(text) not in known], set()
    for row, cells in padded(rows, texts):
        own = {name: cells[place] for name, place in places.items() if cells[place].text}
        filled |= {place for place in unknown if place < len(cells) and cells[place].text}
        if not own or all(cell.text == found.headers[name] for name, cell in own.items()):
            continue
        if "plans" not in own and bare(own.get("group", Cell()).text) in TOTALS:
            found.warnings.append(_("Row %(row)s is a total, and was not read.") % {"row": row})
        elif len(found.rows) == MOST_GROUPS:
            raise refusal(None, _("Give a list of at most %(most)s opening groups.") % {"most": MOST_GROUPS})
        else:
            found.rows.append((row, own))
    if not found.rows:
        raise refusal(None, _("The file has a header but no groups below it."))
    message = _("The column “%(column)s” is not known, and was not read.")
    found.warnings.extend(message % {"column": printable(texts[place]) or place + 1} for place in sorted(filled))
    return found


def _places(row: int, texts: Sequence[str], known: Mapping[str, str]) -> dict[str, int]:
    """Finds the columns that are read. One that is nearly a missing column's name is refused, lest it be lost."""
    places: dict[str, int] = {}
    problems = []
    for place, text in enumerate(texts):
        if (name := known.get(bare(text), "")) in ENTERED and places.setdefault(name, place) != place:
            problems.append(Problem(None, _("This column is there twice. Keep one."), row, text))
    missing = {spelling: name for spelling, name in known.items() if name in ENTERED and name not in places}
    for text in (text for text in texts if bare(text) not in known):
        if close := get_close_matches(bare(text), missing, n=1, cutoff=0.65):
            hint = _("Did you mean %(choice)s?") % {"choice": _(COLUMNS[missing[close[0]]].label)}
            problems.append(Problem(None, f"{_('This column is not known.')} {hint}", row, text))
    message = _("The header has no column “%(column)s”. Add it, as the download has it.")
    absent = (name for name in REQUIRED if name not in places)
    problems += (Problem(None, message % {"column": _(COLUMNS[name].label)}, row) for name in absent)
    if problems:
        raise InputError(problems)
    return places
