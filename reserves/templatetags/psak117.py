"""Lets a series' tabs and a report's heading point to PSAK 117, though their views know nothing of it."""

from django import template

from reserves.models import Series
from reserves.psak117.closing.next_close import Tab, close_of

register = template.Library()
register.simple_tag(close_of, name="psak117_close")


@register.simple_tag
def psak117_tab(series: Series, currency: str) -> Tab:
    return Tab(series, currency)
