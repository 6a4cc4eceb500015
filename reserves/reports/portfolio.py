"""A portfolio, or a draft, as its file was understood."""

import datetime
from collections.abc import Mapping
from typing import Any

from django.utils import formats
from django.utils.translation import gettext as _

from actuarial.web.numbers import as_typed
from actuarial.web.tables import money, quantity
from cadangan.engine.policies import STATUS_LABELS, STATUSES
from cadangan.files.portfolios import FIELD_LABELS
from cadangan.files.portfolios.code_words import code_labels
from cadangan.files.portfolios.fields import AMOUNT_FIELDS, CODE_FIELDS, RATE_FIELDS
from cadangan.i18n import NO_FIGURE
from cadangan.portfolio.readable import readable
from reserves import storage
from reserves.models import Portfolio
from reserves.reports.record import Facts, describe_constants

_ROWS_SHOWN = 10
_PROBLEMS_SHOWN = 100
_USUALLY_ABSENT = ("name", "plan", "second_age", "second_sex", "maturity_benefit", "count", "status")


def policy_facts(row: Mapping[str, Any]) -> dict[str, str]:
    """One row of `readable` in words, by field."""
    facts = {field: _in_words(field, row[field]) for field in FIELD_LABELS if field in row}
    if row["product"] and row["product"] not in ("annuity", "credit_life") and not row["premium_term"]:
        facts["premium_term"] = _("whole term")
    if row["product"] and row["premium_frequency"] is None:
        facts["premium_frequency"] = _in_words("premium_frequency", "1")
    if row["premium_frequency"] in (None, "1") and (row["premium_term"] == 1 or row["product"] == "credit_life"):
        facts["premium_frequency"] = _("Single premium")
    return facts


def _in_words(field: str, value: Any) -> str:
    if value in (None, ""):
        return NO_FIGURE
    if field in CODE_FIELDS:
        return code_labels(field).get(value if isinstance(value, str) else f"{value:g}", str(value))
    if field in AMOUNT_FIELDS:
        return money(value)
    if field in RATE_FIELDS:
        return f"{as_typed(value, exponent=-2, has_thousands=False)}%"
    if isinstance(value, datetime.date):
        return formats.date_format(value)
    return quantity(value) if isinstance(value, float) else str(value)


def portfolio_report(portfolio: Portfolio) -> dict[str, Any]:
    """Empty until the file has been read through."""
    if portfolio.status not in (Portfolio.Status.UNCONFIRMED, Portfolio.Status.READY):
        return {}
    reading = portfolio.as_read
    source: Facts = [(_("Source file"), portfolio.file_name), (_("SHA-256 of the file"), portfolio.sha256)]
    source += [(_(label), reading.columns[name]) for name, label in FIELD_LABELS.items() if name in reading.columns]
    source += [(_("Supplied for every row"), describe_constants(portfolio.read_options))]
    source += [(_("Columns ignored"), ", ".join(reading.ignored) or _("None"))]
    return {
        "is_read": True,
        "source": source,
        "first_rows": _first_rows(portfolio),
        "problems": storage.first_problems(portfolio, _PROBLEMS_SHOWN),
    }


def _first_rows(portfolio: Portfolio) -> dict[str, Any] | None:
    if not (indexes := storage.block_indexes(portfolio)):
        return None
    policies = storage.policies(portfolio, indexes[0])[:_ROWS_SHOWN]
    rows = [
        {"row": row["row"], **policy_facts(row), "status": _(STATUS_LABELS[STATUSES[status]])}
        for row, status in zip(readable(policies).to_pylist(), policies["status"].to_pylist(), strict=True)
    ]
    given = {*portfolio.as_read.columns, *portfolio.read_options.constants}
    given |= {"plan"} if any(count.rows_without_product for count in portfolio.as_read.plans.values()) else set()
    given |= {"second_age"} if "second_birth_date" in given else set()
    has_values = {field for row in rows for field, fact in row.items() if fact != NO_FIGURE}
    fields = [field for field in rows[0] if field in has_values and (field in given or field not in _USUALLY_ABSENT)]
    headers = [_("Row") if field == "row" else _(FIELD_LABELS[field]) for field in fields]
    return {"headers": headers, "rows": [[row[field] for field in fields] for row in rows]}
