"""An opening's closes in order, each with whether its figures are current, and why not."""

import datetime
from dataclasses import dataclass
from typing import Self

from django.db import models
from django.db.models import Count
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from cadangan.problems import Problem, conflict
from reserves.models import Close, Job, Opening, Series
from reserves.portfolios.labelled_problems import labelled_problem
from reserves.psak117.chain.grounds import Grounds, changes
from reserves.storage.locks import lock_book
from reserves.submissions import fingerprint


class Status(models.TextChoices):
    CURRENT = "current", gettext_lazy("Up to date")
    STALE = "stale", gettext_lazy("Stale")
    WAITING = "waiting", gettext_lazy("Waiting")  # for an earlier close, or a new opening for its first measurement
    RUNNING = "running", gettext_lazy("Running")
    FAILED = "failed", gettext_lazy("Not finished")  # it failed, or was cancelled


@dataclass(frozen=True)
class Link:
    close: Close
    previous: Close | None  # None for the opening date
    status: Status
    why: list[str]  # it is stale or has failed
    is_fixed: bool  # it is signed, or a later one is
    version: str  # changes with anything that a signer would have to read again

    @property
    def is_current(self) -> bool:
        return self.status == Status.CURRENT


class Chain:
    def __init__(self, opening: Opening) -> None:
        self.opening, self.grounds = opening, Grounds(opening)
        found = opening.closes.select_related("job").defer("summary", "account_codes", "earlier")
        closes = list(found.annotate(signature_count=Count("signatures")).order_by("date"))
        if not closes:
            raise conflict(_("Someone has just deleted this."))
        self.job: Job | None = next((one.job for one in closes if one.job and one.job.is_active), None)
        last_signed = max((one.date for one in closes if not one.is_draft), default=datetime.date.min)
        self.links: list[Link] = []
        for close in closes:
            before, is_fixed = self.links[-1] if self.links else None, close.date <= last_signed
            status, why = (Status.CURRENT, []) if is_fixed else self._status(close, before)
            version = fingerprint(close.edition, close.signature_count, status)[:16]
            self.links.append(Link(close, before.close if before else None, status, why, is_fixed, version))
        self.start, *self.closes = self.links

    @classmethod
    def of(cls, series: Series, currency: str) -> Self | None:
        opening = series.openings.filter(currency=currency).first()
        return cls(opening) if opening else None

    @classmethod
    def locked(cls, opening: Opening) -> Self:
        """Locks all that the chain may rest on, and reads it afresh. Call it in a transaction."""
        lock_book(opening.series_id, opening.currency)
        if not (found := Opening.objects.filter(pk=opening.pk).first()):
            raise conflict(_("Someone has just deleted this."))
        return cls(found)

    def _status(self, close: Close, before: Link | None) -> tuple[Status, list[str]]:
        if close.job and close.job.is_active:
            return Status.RUNNING, []
        if close.job and not close.job.is_done:
            return Status.FAILED, [*map(_in_words, close.job.problems)] or [_("It was cancelled.")]
        if not (why := self._why_stale(close, before)):
            return Status.CURRENT, []
        is_new_opening = not before and not close.edition and close.date in self.grounds.runs
        return (Status.WAITING, []) if is_new_opening or (close.is_due and self.job) else (Status.STALE, why)

    def _why_stale(self, close: Close, before: Link | None) -> list[str]:
        if close.date not in self.grounds.runs:
            return [why_no_valuation(close)]
        if close.rests_on is None:
            return [_("It was stopped before it had finished.")]
        now = self.grounds.rests_on(close, before.close if before else None)
        found = list(changes(close.rests_on, now))
        if before and not (found or (before.is_current and now == close.rests_on)):
            message = _("It follows on from %(date)s, whose figures are no longer those that it started from.")
            found.append(message % {"date": date_format(close.since or before.close.date)})
        return found

    def link_of(self, close: Close) -> Link:
        if not (link := next((one for one in self.links if one.close.pk == close.pk), None)):
            raise conflict(_("Someone has just deleted this."))
        return link

    def before(self, close: Close) -> Close:
        """Returns the close that a period starts from, which may be that of the opening date."""
        return self.link_of(close).previous or self.start.close

    def year_so_far(self, close: Close) -> list[Close]:
        """Lists the closes of the same calendar year up to this one. They are all current if this one is."""
        new_year = close.date.replace(month=1, day=1)
        return [one.close for one in self.closes if new_year <= one.close.date <= close.date]

    @property
    def open_dates(self) -> list[datetime.date]:
        """The dates after the last close that have a valuation that counts."""
        return [date for date in self.grounds.runs if date > self.links[-1].close.date]


def _in_words(problem: Problem) -> str:
    """A problem of a policy needs its row and its field. The field of any other means nothing to the reader."""
    return problem.message if problem.row is None else str(labelled_problem(problem))


def why_no_valuation(close: Close) -> str:
    if close.is_opening:
        message = _("No finished valuation counts for %(date)s. Value its extract, or open the series at another date.")
    else:
        message = _("No finished valuation counts for %(date)s. Value its extract, or delete this close.")
    return message % {"date": date_format(close.date)}
