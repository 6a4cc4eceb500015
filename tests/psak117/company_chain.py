"""The invented insurer of tests/data/company as a stored series: valued, opened and closed.

Each of the three is worked out once in a test run. Later tests get copies of its rows, in an empty database.
"""

import csv
import datetime
import json
import pickle
from functools import wraps

from django.apps import apps
from django.test import TestCase

from reserves.models import Close, Opening, Valuation
from reserves.movement.ledger import services as ledgers
from reserves.psak117.chain import stored
from reserves.psak117.chain.services import closes, openings, signing
from tests import company
from tests.movement.stored_company import company_month
from tests.stored import work

SEPTEMBER, OCTOBER, DECEMBER, MARCH = DATES = tuple(map(datetime.date.fromisoformat, company.DATES))
REQUEST = json.loads((company.FOLDER / "closes.json").read_bytes())
LEDGERS = {date: period.get("ledger") for date, period in zip(DATES, REQUEST["periods"], strict=True)}


def _copied_after_first_use(build):
    rows = []

    @wraps(build)
    def build_or_copy():
        models = list(apps.get_app_config("reserves").get_models())
        if rows:
            for model, saved in zip(models, pickle.loads(rows[0]), strict=True):
                model.objects.bulk_create(saved)
        else:
            build()
            rows.append(pickle.dumps([list(model.objects.all()) for model in models]))

    return build_or_copy


def value_months():
    """Imports and values the four months as the series "Book", and enters their ledgers."""
    for date in DATES:
        valuation = company_month(date.isoformat())
        if LEDGERS[date]:
            ledgers.save(valuation, LEDGERS[date], None, "actuary")


def open_at_september():
    opening = openings.open_series(valuation_of(SEPTEMBER), "actuary")
    return openings.save_opening(opening, "actuary", groups=REQUEST["opening"])


_valued = _copied_after_first_use(value_months)


@_copied_after_first_use
def _closed():
    _valued()
    opening = open_at_september()
    for date in DATES[1:]:
        closes.close(opening, date, "actuary")
    work()


def valued_company():
    """Gives the four valuations by date, in a series that is not opened."""
    _valued()
    return {date: valuation_of(date) for date in DATES}


def opened_company():
    """Gives the opening, which has its groups but is not measured yet."""
    _valued()
    return open_at_september()


def closed_company():
    """Gives the opening, with October, December and March closed as drafts."""
    _closed()
    return Opening.objects.get()


def valuation_of(date):
    return Valuation.objects.filter(date=date).latest("pk")


def close_of(date):
    return Close.objects.get(date=date)


def sign(date, stage="prepared", username="actuary"):
    """Signs a close as if it had no checks."""
    signing.sign(close_of(date), stage, username, "", {}, checks=lambda _close: [])


def committed(action, *arguments, **options):
    """Calls a service, and then does the work that it starts on its commit."""
    with TestCase.captureOnCommitCallbacks(execute=True):
        result = action(*arguments, **options)
    work()
    return result


def stored_lines(opening):
    """Gives every line that is not 0, by its date, group and name."""
    periods = opening.closes.exclude(date=opening.date)
    groups = ((close.date.isoformat(), one) for close in periods for one in stored.groups_of(close))
    return {(date, one.group.name, line): x for date, one in groups for line, x in one.lines.items() if x}


def expected_lines():
    """Gives the same by direct summation."""
    with (company.FOLDER / "expected/psak-117.csv").open() as file:
        return {(row["date"], row["group"], row["line"]): float(row["amount"]) for row in csv.DictReader(file)}
