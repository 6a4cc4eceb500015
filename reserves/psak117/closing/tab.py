"""What `closing/frame.html` needs, for any page on a series' PSAK 117 tab."""

from typing import Any

from django.http import HttpRequest

from reserves.models import Series
from reserves.series.months import History
from reserves.series.views import next_step_for


def tab_context(request: HttpRequest, series: Series, currency: str) -> dict[str, Any]:
    """A currency that the series lacks gives way to that of its last extract, or of an opening that outlived them."""
    history, opened = History(series, currency), list(series.openings.values_list("currency", flat=True))
    if currency not in opened:
        currency = opened[0] if opened and not history.extracts else history.currency
    return {"series": series, "currency": currency, "step": next_step_for(request, history)}
