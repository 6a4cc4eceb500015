"""A restored database gives out again the ids of the last rows that were deleted before its backup."""

from contextlib import contextmanager

import pytest
from django.db.models.signals import pre_save

from reserves.models import Balance, Portfolio, Valuation
from reserves.portfolios import services as portfolios
from reserves.psak117.chain.services import closes
from reserves.valuations import services as valuations
from tests import company
from tests.movement.stored_company import company_lines, extract, valued
from tests.psak117.chain.steps import CURRENT, STALE, assert_as_summed_directly, enter_balance, statuses, value_again
from tests.psak117.company_chain import MARCH, OCTOBER, SEPTEMBER, closed_company, committed, valuation_of

pytestmark = pytest.mark.django_db


@contextmanager
def next_id(model, pk):
    def give(instance, **_signal):
        instance.pk = instance.pk or pk

    pre_save.connect(give, sender=model)
    yield
    pre_save.disconnect(give, sender=model)


def test_a_new_valuation_with_the_id_of_a_deleted_one_is_another_valuation():
    opening, basis = closed_company(), company.basis_json(OCTOBER.isoformat())
    basis["best_estimate"]["discount"] = 0.09
    mistaken = valued(valuation_of(OCTOBER).portfolio, basis)
    committed(closes.close_again, opening, "actuary")
    with next_id(Valuation, mistaken.pk):
        valuations.delete_valuation(mistaken, "actuary")
        value_again(OCTOBER)
    assert statuses() == [CURRENT, STALE, STALE, STALE]
    committed(closes.close_again, opening, "actuary")
    assert_as_summed_directly()


def test_a_new_balance_with_the_id_of_a_deleted_one_is_a_change():
    opening = closed_company()
    enter_balance(MARCH, "premiums_receivable", 1e6)
    committed(closes.close_again, opening, "actuary")
    pk = Balance.objects.get().pk
    enter_balance(MARCH, "premiums_receivable", 2e6)
    Balance.objects.update(id=pk)
    assert statuses() == [CURRENT, CURRENT, CURRENT, STALE]


def test_a_new_earlier_extract_with_the_id_of_a_deleted_one_is_a_change():
    opening, lines = closed_company(), company_lines(SEPTEMBER.isoformat())
    august = extract(lines, "2026-08-31")
    committed(closes.close_again, opening, "actuary")
    with next_id(Portfolio, august.pk):
        portfolios.delete_portfolio(august, "actuary")
        extract(lines[:-1], "2026-08-31")
    assert statuses() == [CURRENT, STALE, STALE, STALE]
