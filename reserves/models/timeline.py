"""Which extract and which valuation count for each date of a series."""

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
    counting: str  # as stored


class Run(NamedTuple):
    """A finished valuation of one of those portfolios."""

    id: int
    extract_id: int
    date: datetime.date
    stage: str
    has_signed_successor: bool

    @property
    def is_signed(self) -> bool:
        return self.stage != "draft"


class Timeline:
    """The extracts and valuations of one series in one currency, with the one of each that counts for each date.

    An extract counts until it is superseded. One that was set aside counts only while its date has no other. Among the
    valuations of the extracts that count, a signed one comes first, then one that a signed report is measured from,
    and then the latest run of the latest extract.
    """

    def __init__(self, extracts: Iterable[Extract], runs: Iterable[Run]) -> None:
        self._extracts = {extract.id: extract for extract in extracts}
        self._runs = {run.id: run for run in runs if run.extract_id in self._extracts}
        by_claim = sorted(self._extracts.values(), key=lambda one: (one.counting == Counting.COUNTS, -one.id))
        self.extract_at = {one.date: one for one in by_claim if one.date and one.counting != Counting.SUPERSEDED}
        # A draft at another date is only a trial, once the extract has been valued at its own date or signed at any.
        settled = {run.extract_id for run in self._runs.values() if run.is_signed or self._is_at_extract_date(run)}
        self._candidates = [
            run
            for run in self._runs.values()
            if self.counting_of_extract(run.extract_id) == Counting.COUNTS
            and (run.extract_id not in settled or run.is_signed or self._is_at_extract_date(run))
        ]
        self.run_at = {run.date: run for run in sorted(self._candidates, key=self._claim)}

    def _is_at_extract_date(self, run: Run) -> bool:
        return self._extracts[run.extract_id].date in (None, run.date)

    def _claim(self, run: Run) -> tuple[int, ...]:
        return _STAGES.index(run.stage), run.has_signed_successor, self._is_at_extract_date(run), run.extract_id, run.id

    def counting_of_extract(self, portfolio_id: int) -> Counting:
        """A draft, or a portfolio outside the series, has no rival, so it counts."""
        extract = self._extracts.get(portfolio_id)
        if extract is None or extract.date is None or self.extract_at.get(extract.date) == extract:
            return Counting.COUNTS
        return Counting.SUPERSEDED if extract.counting == Counting.SUPERSEDED else Counting.SET_ASIDE

    def counting_of_run(self, valuation_id: int, portfolio_id: int) -> Counting:
        """A valuation that has not finished takes after its extract."""
        run, of_extract = self._runs.get(valuation_id), self.counting_of_extract(portfolio_id)
        if run is None or of_extract != Counting.COUNTS or (winner := self.run_at.get(run.date)) == run:
            return of_extract
        was_relied_on = run.is_signed or run.has_signed_successor
        is_of_older_extract = winner and run in self._candidates and run.extract_id < winner.extract_id
        return Counting.SUPERSEDED if winner and (was_relied_on or is_of_older_extract) else Counting.SET_ASIDE

    def run_before(self, date: datetime.date, portfolio_id: int) -> Run | None:
        """The valuation that counts for the latest earlier date, among those of the other extracts."""
        earlier = (run for day, run in self.run_at.items() if day < date and run.extract_id != portfolio_id)
        return max(earlier, key=lambda run: run.date, default=None)

    def run_after(self, date: datetime.date) -> Run | None:
        return min((run for day, run in self.run_at.items() if day > date), key=lambda run: run.date, default=None)

    def passed_over(self, valuation_id: int) -> list[int]:
        """The ids of the other extracts of this valuation's date that might have replaced its own, but have not."""
        run = self._runs.get(valuation_id)
        if run is None or self.run_at.get(run.date) != run:
            return []
        own_date = self._extracts[run.extract_id].date
        waiting = {
            one.id
            for one in self._extracts.values()
            if one.date == own_date and self.counting_of_extract(one.id) == Counting.SET_ASIDE
        }
        # Extracts without a date meet only through their valuations.
        waiting |= {
            one.extract_id for one in self._candidates if one.date == run.date and one.extract_id > run.extract_id
        }
        return sorted(waiting - {run.extract_id})

    def dates_between(
        self, start: datetime.date | None, end: datetime.date, *, besides: Container[int | None]
    ) -> dict[datetime.date, int]:
        """The dates in between for which another extract counts, in order, each with that extract's id."""
        valued = {run.extract_id for run in self.run_at.values()}
        found = {date: extract.id for date, extract in self.extract_at.items() if extract.id not in valued}
        found |= {date: run.extract_id for date, run in self.run_at.items()}
        inside = (date for date in sorted(found) if (start is None or start < date) and date < end)
        return {date: found[date] for date in inside if found[date] not in besides}
