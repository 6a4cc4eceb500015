"""How a portfolio's file was read, in words: for its page, and for the record of a valuation."""

from typing import Any

from django.utils.translation import gettext as _

from cadangan.files.portfolios import FIELD_LABELS
from reserves.models import Portfolio


def choice_facts(portfolio: Portfolio) -> list[tuple[str, Any]]:
    columns = portfolio.as_read.columns
    return [(_(label), columns[name]) for name, label in FIELD_LABELS.items() if name in columns]
