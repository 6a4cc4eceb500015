"""Works out which valuation counts for each date of a series. Whether an extract counts is stored on its portfolio."""

import datetime
from collections.abc import Container, Iterable
from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy as _

_STAGES = ("draft", "prepared", "approved")


class Counting(models.TextChoices):
    COUNTS = "counts", _("Counts")
    SUPERSEDED = "superseded", _("Superseded")
    SET_ASIDE = "set_aside", _("Does not count")


class Extract(NamedTuple):
    """An imported portfolio of the series."""

    id: int
    date: datetime.date | None
    counting: str


class Run(NamedTuple):
    """A finished valuation of an extract of the series."""

    id: int
    extract_id: int
    date: datetime.date
    stage: str
    has_signed_successor: bool
    touched_at: datetime.datetime  # when it was run, or last signed or reopened
    is_fixed: bool = False  # a signed PSAK 117 close rests on it

    @property
    def is_signed(self) -> bool:
        return self.stage != "draft"


class Timeline:
    """The extracts and valuations of one series in one currency, with the valuation that counts for each date.

    Among the valuations of the extracts that count, a signed one comes first, and then one that a signed report is
    measured from. After those comes the latest extract's, and of its runs the one that was last run or reopened.

    Over the dates that signed PSAK 117 closes cover, only the valuations that they rest on count.
    """

    def __init__(self, extracts: Iterable[Extract], runs: Iterable[Run]) -> None:
        self._extracts = {extract.id: extract for extract in extracts}
        self._runs = {run.id: run for run in runs if run.extract_id in self._extracts}
        fixed = sorted(run.date for run in self._runs.values() if run.is_fixed)
        self._fixed_span = (fixed[0], fixed[-1]) if fixed else None
        # A draft at another date is only a trial, once the extract has been valued at its own date or signed at any.
        settled = {run.extract_id for run in self._runs.values() if run.is_signed or self._is_at_extract_date(run)}
        self._candidates = [
            run
            for run in self._runs.values()
            if self._extracts[run.extract_id].counting == Counting.COUNTS
            and (run.extract_id not in settled or run.is_signed or run.is_fixed or self._is_at_extract_date(run))
            and not self.is_shut_out(run.id)
        ]
        self.run_at = {run.date: run for run in sorted(self._candidates, key=self._precedence)}

    def is_shut_out(self, valuation_id: int) -> bool:
        """Whether signed PSAK 117 closes cover the valuation's date, and do not rest on it."""
        run, span = self._runs.get(valuation_id), self._fixed_span
        return bool(run and span and span[0] <= run.date <= span[1] and not run.is_fixed)

    def _is_at_extract_date(self, run: Run) -> bool:
        return self._extracts[run.extract_id].date in (None, run.date)

    def _precedence(self, run: Run) -> tuple[object, ...]:
        standing = _STAGES.index(run.stage), run.has_signed_successor, self._is_at_extract_date(run)
        return *standing, run.extract_id, run.touched_at, run.id

    def counting_of(self, valuation_id: int, of_extract: Counting) -> Counting:
        """Returns whether a valuation counts. One that is unfinished or in no series gets its extract's state."""
        run = self._runs.get(valuation_id)
        if run is None or of_extract != Counting.COUNTS or (winner := self.run_at.get(run.date)) == run:
            return of_extract
        was_relied_on = run.is_signed or run.has_signed_successor
        is_of_older_extract = winner and run in self._candidates and run.extract_id < winner.extract_id
        return Counting.SUPERSEDED if winner and (was_relied_on or is_of_older_extract) else Counting.SET_ASIDE

    def run_before(self, date: datetime.date, portfolio_id: int) -> Run | None:
        """Returns the valuation that counts for the latest earlier date, ignoring those of `portfolio_id`."""
        earlier = (run for day, run in self.run_at.items() if day < date and run.extract_id != portfolio_id)
        return max(earlier, key=lambda run: run.date, default=None)

    def run_after(self, date: datetime.date) -> Run | None:
        return min((run for day, run in self.run_at.items() if day > date), key=lambda run: run.date, default=None)

    def passed_over(self, valuation_id: int) -> list[Run]:
        """Returns the valuations that lost their date to this one, though their extracts were uploaded later.

        That happens only where the extracts have no date or different dates, so that neither can replace the other.
        """
        run = self._runs.get(valuation_id)
        if run is None or self.run_at.get(run.date) != run:
            return []
        rivals = (one for one in self._candidates if one.date == run.date and one.extract_id > run.extract_id)
        return list({one.extract_id: one for one in sorted(rivals, key=self._precedence)}.values())

    def dates_between(
        self, start: datetime.date | None, end: datetime.date, *, besides: Container[int]
    ) -> dict[datetime.date, int]:
        """Maps each date between `start` and `end` that has an extract to that extract's id, in order of date."""
        valued = {run.extract_id for run in self._candidates}
        settled = {self._extracts[pk].date for pk in valued}
        by_precedence = sorted(self._extracts.values(), key=lambda one: (one.counting == Counting.COUNTS, one.id))
        found = {one.date: one.id for one in by_precedence if one.date and one.date not in settled}
        found |= {date: run.extract_id for date, run in self.run_at.items()}
        inside = (date for date in sorted(found) if (start is None or start < date) and date < end)
        return {date: found[date] for date in inside if found[date] not in besides}
