"""The groups of contracts, and their names."""

import datetime
import re
from typing import NamedTuple

from cadangan.i18n import gettext_noop

LISTED, UNLISTED = "listed", "opening"
ONEROUS, RESILIENT, OTHER = PLACINGS = ("onerous", "resilient", "other")
KIND_LABELS = {
    LISTED: gettext_noop("Opening group"),
    UNLISTED: gettext_noop("In no opening group"),
    ONEROUS: gettext_noop("Onerous when issued"),
    RESILIENT: gettext_noop("Unlikely to become onerous"),
    OTHER: gettext_noop("Other contracts"),
}
TWIN_ENDING = "/ceded"
_RESERVED_ENDING = re.compile(rf"(/\d+/{UNLISTED}|{TWIN_ENDING})$", re.IGNORECASE)
_ENDING_OF_SETS = re.compile(rf"/(\d+)/({'|'.join(PLACINGS)})$", re.IGNORECASE)


class Group(NamedTuple):
    """A group of contracts issued, or its twin, which holds the reinsurance of them."""

    name: str
    portfolio: str
    model: str
    kind: str  # one of KIND_LABELS
    year: int | None  # of issue; an opening group that the user lists has none
    is_ceded: bool = False

    @property
    def twin(self) -> "Group":
        return self._replace(name=self.name + TWIN_ENDING, is_ceded=True)

    @property
    def issued(self) -> "Group":
        """A twin's group, or else the group itself."""
        return self._replace(name=self.issued_name, is_ceded=False)

    @property
    def issued_name(self) -> str:
        """The name of a twin's group, or else its own."""
        return self.name.removesuffix(TWIN_ENDING) if self.is_ceded else self.name


def cohort(portfolio: str, model: str, year: int, kind: str) -> Group:
    """Makes the group of one portfolio's year of issue (16, 22)."""
    return Group(f"{portfolio}/{year}/{kind}", portfolio, model, kind, year)


def is_reserved(name: str, opened_on: datetime.date) -> bool:
    """Says whether a close might make a group of this name too. A year that had ended by the opening gets no sets.

    >>> [is_reserved(f"JW/{year}/onerous", datetime.date(2025, 12, 31)) for year in (2025, 2026)]
    [False, True]
    """
    if found := _ENDING_OF_SETS.search(name):
        return (int(found[1]), 12, 31) > (opened_on.year, opened_on.month, opened_on.day)
    return bool(_RESERVED_ENDING.search(name))
