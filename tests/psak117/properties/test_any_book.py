"""What must hold in every period of any book."""

from functools import partial

import pytest

from cadangan.psak117.statements import Accounts
from tests.psak117.random_books import SEEDS, random_chain

A_SEN = 0.01


@pytest.fixture(params=SEEDS)
def closed(request):
    return random_chain(request.param)


def test_the_books_have_both_models_with_losses_twins_and_ledgers(closed):
    groups = [one for period in closed.periods[1:] for one in period.groups]
    kinds = {(one.group.model, one.group.is_ceded) for one in groups if one.lines["revenue"]}
    assert len(kinds) == 4
    for line in ("csm_new", "loss_new", "csm_change", "loss_change", "loss_release", "amortisation", "rate_changes"):
        assert any(one.lines[line] for one in groups), line
    assert any(one.from_ledger.total for one in groups)


def test_each_group_s_liability_follows_from_the_last_and_the_period_s_lines(closed):
    before = {one.group: one.lines["liability"] for one in closed.periods[0].groups}
    for period in closed.periods[1:]:
        for one in period.groups:
            lines = one.lines
            cash = lines["premiums"] - lines["service_paid"] - lines["investment_paid"] - lines["acquisition_paid"]
            cost = lines["service_expenses"] - lines["revenue"] + lines["interest"] + lines["rate_changes"]
            assert before.pop(one.group, 0) + cash + cost == pytest.approx(lines["liability"], abs=A_SEN), one.group
        assert not any(before.values())  # no group vanishes with a balance
        before = {one.group: one.lines["liability"] for one in period.groups}


def test_both_reconciliations_close_on_the_balance_sheet_s_total(closed):
    for summaries in (*([one] for one in closed.summaries[1:]), closed.summaries[1:4]):
        accounts = Accounts(summaries)
        for portfolio in (None, *accounts.portfolios):
            value = partial(accounts.value, portfolio=portfolio)
            issued = value("position.issued_liabilities.closing") - value("position.issued_assets.closing")
            held = value("position.held_assets.closing") - value("position.held_liabilities.closing")
            totals = {"coverage": issued, "components": issued, "held_coverage": held, "held_components": held}
            for name, total in totals.items():
                reached = sum(value(f"{name}.{row}.total") for row in ("opening", "comprehensive", "cash"))
                assert (reached, value(f"{name}.closing.total")) == pytest.approx((total, total), abs=A_SEN)


def test_contracts_issued_never_have_a_negative_csm_or_both_a_csm_and_a_loss(closed):
    for one in (one for period in closed.periods for one in period.groups if not one.group.is_ceded):
        assert min(one.lines["csm"], one.lines["loss"]) == 0, one.group
