"""A table whose ages run across the top, turned so that they run down."""

from collections.abc import Sequence
from dataclasses import replace

from cadangan.files.rates.cells import age_in, is_number
from cadangan.files.rates.columns import counts_up
from cadangan.files.rates.headers import meaning_of
from cadangan.files.rates.layout import Layout, Row, find_layout, tidied
from cadangan.files.rates.stages import names_ultimate
from cadangan.i18n import gettext as _

_MOST_ROWS = 1_000


def layout_across(grid: Sequence[Row], upright: Sequence[Layout]) -> Layout | None:
    """None unless the ages run across. `upright` is what was found with ages running down."""
    rows = tidied(grid) if len(grid) <= _MOST_ROWS else []
    age_rows = [at for at, row in enumerate(rows) if _holds_ages(row)]
    if not age_rows:
        return None
    top = age_rows[0]
    margin = next(index for index, cell in enumerate(rows[top]) if age_in(cell) is not None)
    if upright and not _outranks(rows[top:], rows[top - 1] if top else (), margin, upright):
        return None
    texts = {at: " ".join(filter(None, row)) for at, row in enumerate(rows) if any(row)}
    words = {at: text for at, text in texts.items() if at < top or not any(rows[at][margin + 1 :])}
    words = {at: text for at, text in words.items() if at < top or not any(map(is_number, rows[at][margin:]))}
    headings = [text for at, text in words.items() if at == top - 1 and _is_age_heading(text)]
    captions = {at: text for at, text in words.items() if meaning_of(text, "").sex}
    # As with tables that stand upright, only captions that tell two parts apart give the sex.
    is_captioned = any(top < at < max(texts.keys() - words.keys()) for at in captions)
    turned, caption = [], ""
    for at, row in enumerate(rows):
        caption = captions.get(at, caption) if is_captioned else ""
        labels = [*row[:margin]] or [""]
        if at in age_rows:
            name = next((cell for cell in (*labels, *headings) if meaning_of(cell, "").role == "age"), "")
            labels = [*[""] * (len(labels) - 1), name]
        elif at in words or not any(row):
            labels, row = [""] * len(labels), ("",) * len(row)
        elif not any(labels):
            labels[-1] = _("Row %(row)s") % {"row": at + 1}
        is_rates = any(labels) and at not in age_rows
        turned.append([caption if is_rates else "", *labels, *(grid[at] if any(row) else row)[margin:]])
    header_rows = 1 + max(margin, 1)
    if not (layout := find_layout(list(zip(*turned, strict=True)), margin - header_rows)):
        return None
    columns = [replace(column, file_rows=(column.index + 1,)) for column in layout.columns]
    above, below = ([text for at, text in words.items() if (at < top) == is_above] for is_above in (True, False))
    return replace(layout, columns=columns, titles="\n".join(above), footnotes="\n".join(below))


def _is_age_heading(text: str) -> bool:
    return len(text.split()) <= 3 and meaning_of(text, "").role == "age"


def _holds_ages(row: Row) -> bool:
    ages = [age for cell in row if (age := age_in(cell)) is not None]
    return len(ages) >= (2 if any(map(_is_age_heading, row[:3])) else 3) and counts_up(row)


def _outranks(rows: Sequence[Row], above: Row, margin: int, upright: Sequence[Layout]) -> bool:
    """Either axis of a select table counts up. Durations are the one that starts at 0 or 1 and ends in “Ultimate”."""
    across = sorted({age for cell in rows[0] if (age := age_in(cell)) is not None})
    down = {
        age
        for one in upright
        for column in one.columns
        if column.index == one.age_index
        for age in column.ages.values()
    }
    if not any(cell for row in rows for cell in row[:margin]):
        return False
    if any(names_ultimate(row[:margin]) and sum(map(is_number, row[margin:])) > 1 for row in rows[1:]):
        return upright[0].age_index < margin or len(down) < len(across)
    if upright[0].age_index >= margin:
        return len(down) < min(len(across), 4)
    if across[0] <= 1 and names_ultimate([*rows[0][margin:-1], *above, *rows[0][-1:] * (len(across) < 60)]):
        return False
    return min(down) <= 1 and len(across) > len(down) and (across[0] > 1 or any(rows[0][:margin]))
