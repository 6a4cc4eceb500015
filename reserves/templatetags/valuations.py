from collections.abc import Iterable
from typing import NamedTuple

from django import template

from reserves.models import Valuation
from reserves.reports.amounts import reserve_label, total_of
from reserves.reports.differences import Differences, in_brief

register = template.Library()


class ListedValuation(NamedTuple):
    valuation: Valuation
    lead: tuple[str, float] | None
    earlier_run: Valuation | None  # of the same portfolio
    differences: Differences


@register.filter
def told_apart(valuations: Iterable[Valuation]) -> list[ListedValuation]:
    """Each with how it differs from its portfolio's run before it."""
    listed, found = list(valuations), []
    for one in listed:
        on_this_page = (other for other in listed if other.portfolio_id == one.portfolio_id and other.pk < one.pk)
        earlier = next(on_this_page, None) or one.portfolio.valuations.filter(pk__lt=one.pk).defer("tables").first()
        lead = (reserve_label(one.lead), total_of(one, one.lead)) if one.is_finished else None
        found.append(ListedValuation(one, lead, earlier, in_brief(earlier, one) if earlier else []))
    return found
