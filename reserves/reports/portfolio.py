"""A portfolio, or a draft, as its file was understood."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from actuarial.web.tables import money, quantity
from cadangan.engine.policies import FREQUENCY_LABELS, PRODUCT_LABELS, SEX_LABELS, STATE_LABELS, STATUSES
from cadangan.files.portfolios import FIELD_LABELS
from cadangan.i18n import NO_FIGURE
from reserves import storage
from reserves.models import Portfolio
from reserves.reports.policy_rows import readable
from reserves.reports.record import Facts, describe_constants

_ROWS_SHOWN = 10
_PROBLEMS_SHOWN = 100
_USUALLY_ABSENT = ("name", "second_age", "second_sex", "maturity_benefit", "count", "status")


def policy_facts(row: Mapping[str, Any]) -> dict[str, str]:
    """One row of `readable` in words, by field."""
    frequency = 0 if row["premium_frequency"] == "continuous" else int(row["premium_frequency"])
    words = {
        "product": _(PRODUCT_LABELS[row["product"]]),
        "sex": _(SEX_LABELS[row["sex"]]),
        "second_sex": row["second_sex"] and _(SEX_LABELS[row["second_sex"]]),
        "sum_assured": money(row["sum_assured"]),
        "maturity_benefit": money(row["maturity_benefit"]),
        "premium_term": row["premium_term"] or _("whole term"),
        "premium_frequency": _(FREQUENCY_LABELS[frequency]),
        "count": quantity(row["count"]),
    }
    facts = {field: words.get(field, row[field]) for field in FIELD_LABELS if field in row}
    return {field: NO_FIGURE if fact in (None, "") else str(fact) for field, fact in facts.items()}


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
        {"row": row["row"], **policy_facts(row), "status": _(STATE_LABELS[STATUSES[status]])}
        for row, status in zip(readable(policies).to_pylist(), policies["status"].to_pylist(), strict=True)
    ]
    given = {*portfolio.as_read.columns, *portfolio.read_options.constants}
    given |= {"second_age"} if "second_birth_date" in given else set()
    fields = [field for field in rows[0] if field in given or field not in _USUALLY_ABSENT]
    headers = [_("Row") if field == "row" else _(FIELD_LABELS[field]) for field in fields]
    return {"headers": headers, "rows": [[row[field] for field in fields] for row in rows]}
