"""Putting portfolios into series, where one counts for each date.

A series lasts while it has a portfolio or a PSAK 117 opening.
This module also stores the digests that a series' page reads.
"""

import datetime
from collections.abc import Collection
from dataclasses import asdict
from functools import reduce

from django.db import transaction
from django.db.models import F, Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from accounts import audit
from cadangan.importing.portfolios import ReadOptions
from cadangan.portfolio.exit_dates import OddDates, with_odd_dates
from cadangan.portfolio.reading import StatusTotal, exit_dates_json, with_statuses
from reserves import storage
from reserves.models import Counting, Digest, Portfolio, Series, Valuation
from reserves.report.services import follow_up
from reserves.series.digests import Valued, book_sums
from reserves.storage.locks import lock_series, lock_with_rivals, require_unclosed, require_unsigned


def check_date(date: datetime.date | None) -> None:
    """Refuses an extract date that would be refused as the date at which durations are measured."""
    ReadOptions(extract_date=date)


def recheck_exit_dates(portfolio: Portfolio) -> None:
    """Finds again which exit dates lie after the extract's, if that has changed. The caller holds the lock."""
    checked, date = portfolio.as_read.exit_dates, portfolio.extract_date
    if checked and checked["checked_at"] != (date and date.isoformat()):
        odd: OddDates = {}
        for policies in storage.all_policies(portfolio):
            odd = with_odd_dates(odd, policies, date)
        portfolio.reading = portfolio.reading | {"exit_dates": exit_dates_json(odd, date)}
        portfolio.save(update_fields=["reading"])


def _tidied(name: str) -> str:
    return " ".join(name.split())


def join(portfolio: Portfolio, name: str) -> None:
    """Moves a portfolio to the named series, new if need be, or to none if `name` is "". The caller holds its lock."""
    name = _tidied(name)
    # The old and the new series are locked at once and in order, so that nobody deletes the new one meanwhile.
    locked = Series.objects.select_for_update()
    concerned = list(locked.filter(Q(folded_name=name.casefold()) | Q(pk=portfolio.series_id)).order_by("pk"))
    portfolio.series = locked.get_or_create(folded_name=name.casefold(), defaults={"name": name})[0] if name else None
    portfolio.save(update_fields=["series"])
    for series in concerned:
        if not (series.portfolios.exists() or series.openings.exists()):
            series.delete()


def admit(portfolio: Portfolio, username: str, *, may_replace: bool) -> None:
    """Settles whether a portfolio that has just been imported or placed counts. The caller holds its lock.

    A second extract of a date is set aside until someone chooses. With `may_replace` it takes the first's place at
    once, unless that one is signed or in a signed close. A file that was replaced before never comes back by itself.
    """
    if may_replace:
        lock_with_rivals(portfolio)
    lock_series(portfolio)
    rivals, is_discarded = portfolio.rivals(), _was_replaced(portfolio)
    is_taken = rivals.filter(counting=Counting.COUNTS).exists()
    portfolio.counting = Counting.SET_ASIDE if is_taken or is_discarded else Counting.COUNTS
    portfolio.save(update_fields=["counting"])
    relied_on = (one.filter(portfolio__in=rivals).exists() for one in (Valuation.signed(), Valuation.fixed_by_closes()))
    if may_replace and is_taken and not (is_discarded or any(relied_on)):
        supersede_rivals(portfolio, username)


def _was_replaced(portfolio: Portfolio) -> bool:
    """Whether this very file was superseded for its date, and no copy of it counts there now."""
    copies = portfolio.same_series().filter(extract_date=portfolio.extract_date, sha256=portfolio.sha256)
    states = set(copies.exclude(pk=portfolio.pk).values_list("counting", flat=True))
    return Counting.SUPERSEDED in states and Counting.COUNTS not in states


def vacate(portfolio: Portfolio) -> None:
    """Hands the date of an extract that is leaving to the latest one set aside. The caller locks the rivals."""
    if not (portfolio.imported_at and portfolio.counting == Counting.COUNTS):
        return
    follow_up(portfolio)
    if heir := next((rival for rival in portfolio.rivals() if not _was_replaced(rival)), None):
        heir.counting = Counting.COUNTS
        heir.save(update_fields=["counting"])


def supersede_rivals(portfolio: Portfolio, username: str) -> None:
    """Makes this the extract that counts for its date. The caller holds its lock, its rivals' and the series'."""
    require_unclosed(Valuation.objects.filter(portfolio__in=portfolio.rivals()))
    for rival in portfolio.rivals():
        rival.counting = Counting.SUPERSEDED
        rival.save(update_fields=["counting"])
        remark = audit.Remark(gettext_noop("By %(portfolio)s"), portfolio=portfolio)
        audit.record(username, audit.Action.SUPERSEDED, rival, remark)
    if portfolio.counting == Counting.SUPERSEDED:
        audit.record(username, audit.Action.COUNTED_AGAIN, portfolio)
    portfolio.counting = Counting.COUNTS
    portfolio.save(update_fields=["counting"])
    follow_up(portfolio)


@transaction.atomic
def place(portfolio: Portfolio, name: str, extract_date: datetime.date | None, username: str) -> Portfolio:
    """Sets or corrects the series and the extract date of a portfolio."""
    check_date(extract_date)
    portfolio = lock_with_rivals(portfolio)
    require_unsigned(portfolio.valuations.all())
    old_name, old_date = portfolio.series and portfolio.series.name, portfolio.extract_date
    changes_place = ((old_name or "").casefold(), old_date) != (_tidied(name).casefold(), extract_date)
    if changes_place:
        vacate(portfolio)
    join(portfolio, name)
    portfolio.extract_date = extract_date
    if portfolio.imported_at and not portfolio.as_read.statuses:
        # Release 1.0 did not add these up, and the next extract is set beside them.
        empty: dict[str, StatusTotal] = {}
        portfolio.reading = portfolio.reading | {
            "statuses": reduce(with_statuses, storage.all_policies(portfolio), empty)
        }
    portfolio.save(update_fields=["extract_date", "reading"])
    recheck_exit_dates(portfolio)
    if changes_place:
        admit(portfolio, username, may_replace=False)
        follow_up(portfolio)
        details = audit.changes(
            lambda: [(_("Series"), old_name, portfolio.series), (_("Extract date"), old_date, extract_date)]
        )
        audit.record(username, audit.Action.EDITED, portfolio, details=details)
    return portfolio


def store_digest(valuation: Valuation) -> None:
    """Stores a finished valuation's digest, unless it has one."""
    Digest.objects.bulk_create([Digest(valuation=valuation, sums=asdict(book_sums(valuation)))], ignore_conflicts=True)


def digests_of(ids: Collection[int]) -> dict[int, Valued]:
    """Returns the sums of these finished valuations by id. One from an earlier release gets its digest here."""
    for pk in {*ids} - {*Digest.objects.filter(valuation__in=ids).values_list("valuation", flat=True)}:
        if valuation := Valuation.objects.select_related("portfolio").defer("tables").filter(pk=pk).first():
            store_digest(valuation)
    return {
        one.valuation_id: Valued(one.book, "booked" if "booked" in one.book.total.reserves else one.method)
        for one in Digest.objects.filter(valuation__in=ids).annotate(method=F("valuation__lead_method"))
    }
