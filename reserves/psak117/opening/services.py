"""Opening a series, or moving its opening, together with its groups and choices."""

import datetime
from typing import Any

from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from cadangan.problems import conflict, refusal
from mortality.finder import Finder
from reserves.models import Opening, Portfolio, Series, Valuation, timeline_of
from reserves.psak117.chain.services import openings
from reserves.storage.locks import lock_book


@transaction.atomic
def open_new(series: Series, currency: str, date: datetime.date, username: str, **choices: Any) -> Opening:
    """Opens a series that is not open yet. If anything is refused, it stays unopened."""
    _lock(series.pk, currency)
    if found := series.openings.filter(currency=currency).first():
        message = _("This series is open already, at %(date)s. Change that opening, or remove it first.")
        raise conflict(message % {"date": date_format(found.date)})
    opening = openings.open_series(_valuation_at(series.pk, currency, date), username)
    return openings.save_opening(opening, username, **choices)


@transaction.atomic
def change(opening: Opening, username: str, date: datetime.date | None = None, **choices: Any) -> Opening:
    """Changes all that is given, or nothing."""
    _lock(opening.series_id, opening.currency)
    if date and date != opening.date:
        opening = openings.open_series(_valuation_at(opening.series_id, opening.currency, date), username)
    return openings.save_opening(opening, username, **choices)


def _lock(series_id: int, currency: str) -> None:
    """Takes the curves before the portfolios, in the order in which saving the groups will."""
    list(Finder.with_locks().curves)
    lock_book(series_id, currency)


def _valuation_at(series_id: int, currency: str, date: datetime.date) -> Valuation:
    if not (run := timeline_of(Portfolio(series_id=series_id, currency=currency)).run_at.get(date)):
        message = _("No finished valuation counts for %(date)s. Value its extract first.")
        raise refusal("date", message % {"date": date_format(date)})
    return Valuation.objects.get(pk=run.id)
