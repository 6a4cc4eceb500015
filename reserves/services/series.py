"""Putting portfolios into series. A series lasts for as long as it has a portfolio."""

import datetime
from functools import reduce

from django.db import transaction
from django.db.models import Q

from accounts import audit
from cadangan.files.portfolios import ReadOptions
from cadangan.portfolio.reading import StatusTotal, with_statuses
from reserves import storage
from reserves.models import Portfolio, Series
from reserves.services.locks import lock_portfolio, require_unsigned


def check_date(date: datetime.date | None) -> None:
    """By the rule for the date at which durations are measured."""
    ReadOptions(extract_date=date)


def join(portfolio: Portfolio, name: str) -> None:
    """The caller holds the portfolio's lock. A new name makes a series, and an empty one leaves the present one."""
    name = " ".join(name.split())
    # Both at once and in order, so that nobody deletes the one while this joins it.
    locked = Series.objects.select_for_update().filter(Q(name__iexact=name) | Q(pk=portfolio.series_id)).order_by("pk")
    concerned = list(locked)
    named = next((one for one in concerned if one.name.casefold() == name.casefold()), None)
    portfolio.series = (named or Series.objects.get_or_create(name=name)[0]) if name else None
    portfolio.save(update_fields=["series"])
    for series in concerned:
        if not series.portfolios.exists():
            series.delete()


@transaction.atomic
def place(portfolio: Portfolio, name: str, extract_date: datetime.date | None, username: str) -> Portfolio:
    """Give or correct the series and the extract date of a portfolio."""
    check_date(extract_date)
    portfolio = lock_portfolio(portfolio)
    require_unsigned(portfolio.valuations.all())
    before = portfolio.series_id, portfolio.extract_date
    join(portfolio, name)
    portfolio.extract_date = extract_date
    if portfolio.imported_at and not portfolio.as_read.statuses:
        # Release 1.0 did not add these up, and the next extract is set beside them.
        none: dict[str, StatusTotal] = {}
        portfolio.reading = portfolio.reading | {
            "statuses": reduce(with_statuses, storage.all_policies(portfolio), none)
        }
    portfolio.save(update_fields=["extract_date", "reading"])
    if before != (portfolio.series_id, extract_date):
        change = f"series {before[0] or 'none'} to {portfolio.series_id or 'none'}"
        change += f", extract date {before[1] or 'none'} to {extract_date or 'none'}"
        audit.record(username, audit.Action.EDITED, portfolio, change)
    return portfolio
