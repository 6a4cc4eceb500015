"""Single cells of a table: ages, and what looks like a number before the column's convention is known."""

import re
from functools import lru_cache

SIGNS = {"%": 100, "‰": 1000}
_NO_VALUE = {"-", "–", "—", ".", "..", "...", "…", "na", "n/a", "n.a.", "nan", "null", "none"}
_NUMBER = re.compile(r"[-+−]?[.,]?[0-9][0-9.,' ]*([eE][-+]?[0-9]+)? ?[%‰]?")
_AGE = re.compile(
    r"(?:≥|>=|usia|umur|age)? ?([0-9]{1,3})(?:[.,]0+)?(?: ?[-–] ?([0-9]{1,3}))? ?(?:tahun|thn|th|years?|yrs?|años?)? ?"
    r"(?:\+|(?:and|or|&) (?:over|older|above|more)|ke ?atas|[yo] m[aá]s)?",
    re.IGNORECASE,
)


def tidy(cell: str) -> str:
    """The text without spare spaces, and "" for the usual ways of writing “no value”."""
    cell = " ".join(cell.split())
    return "" if cell.lower() in _NO_VALUE else cell


def is_nan(cell: str) -> bool:
    """What a failed formula leaves, though programs also pad a short column with it."""
    return cell.strip().lower() == "nan"


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


@lru_cache(maxsize=4096)
def age_in(cell: str) -> int | None:
    """40, 40.0, 40 tahun, 110+, or a life table's one-year interval, 40–41."""
    if cell.replace(" ", "") == "<1":
        return 0
    match = _AGE.fullmatch(cell)
    return int(match[1]) if match and (match[2] is None or int(match[2]) == int(match[1]) + 1) else None
