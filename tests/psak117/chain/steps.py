"""Reading a chain, and changing the months under it."""

import datetime

import pytest

from cadangan.problems import InputError
from reserves.liability import services as liability
from reserves.models import Opening
from reserves.movement.ledger import services as ledgers
from reserves.psak117.chain.links import Chain
from reserves.signoff import services as signoff
from tests import company
from tests.movement.stored_company import company_lines, extract, valued
from tests.psak117.company_chain import DECEMBER, committed, expected_lines, stored_lines, valuation_of
from tests.signoff.steps import signed

NOVEMBER = datetime.date(2026, 11, 30)
CURRENT, STALE = "current", "stale"


def chain():
    return Chain(Opening.objects.get())


def statuses():
    return [link.status for link in chain().links]


def why(date):
    return " ".join(next(link.why for link in chain().links if link.close.date == date))


def assert_same_lines(found, expected):
    keys = sorted({*found, *expected})
    assert {key: found.get(key, 0.0) for key in keys} == pytest.approx(
        {key: expected.get(key, 0.0) for key in keys}, abs=0.01, rel=1e-9
    )


def assert_as_summed_directly():
    assert statuses() == [CURRENT] * 4
    assert_same_lines(stored_lines(Opening.objects.get()), expected_lines())


def refused(words):
    return pytest.raises(InputError, match=words)


def another_extract(date, of=None):
    return extract(company_lines((of or date).isoformat()), date.isoformat())


def value_again(date):
    return valued(valuation_of(date).portfolio, company.basis_json(date.isoformat()))


def insert_november():
    return valued(another_extract(NOVEMBER, of=DECEMBER), company.basis_json(DECEMBER.isoformat()))


def enter_ledger(date, totals):
    ledgers.save(valuation_of(date), totals, None, "actuary")


def enter_balance(date, kind, amount, portfolio="Savings"):
    entries = [{"portfolio": portfolio, "kind": kind, "amount": amount}]
    liability.save(valuation_of(date), entries, "From the claims register", "actuary")


def prepare_valuation(client, date):
    valuation = valuation_of(date)
    committed(client.get, valuation.get_absolute_url())
    signed(client, valuation)
    assert valuation.stage == "prepared"


def reopen_valuation(date):
    committed(signoff.reopen, valuation_of(date), "actuary", "A late claim", is_administrator=True)
