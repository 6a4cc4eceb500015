"""The names of periods."""

import datetime

from django.utils.formats import date_format
from django.utils.translation import gettext as _

_DAY = datetime.timedelta(days=1)


def period_name(since: datetime.date, until: datetime.date) -> str:
    """Names the days after `since` up to `until`: by their months if those are whole, and otherwise by their dates."""
    first = since + _DAY
    is_whole_months = first.day == (until + _DAY).day == 1
    spelling = "F" if is_whole_months else "j F"
    start, end = (date_format(day, f"{spelling} Y") for day in (first, until))
    if start == end:
        return end
    if first.year == until.year:
        start = date_format(first, spelling)
    return _("%(first)s to %(last)s") % {"first": start, "last": end}
