"""The journal's entries and balances, in whole sen."""

from collections import Counter
from dataclasses import replace

import pytest

from cadangan.problems import ConflictError
from cadangan.psak117.journal import ACCOUNTS, journal_of, opening_journal_of
from cadangan.psak117.statements import Accounts, summarise
from tests.psak117.random_books import SEEDS, random_chain
from tests.psak117.settling.by_hand import Chain, group, unchanged, worth
from tests.psak117.statements.test_by_hand import OLD, flows


def journal_by_hand(chain, make=journal_of):
    lines = make(summarise(chain.period, chain.opening)).lines
    return [
        (one.entry, one.account, other.account, one.debit) for one, other in zip(lines[::2], lines[1::2], strict=True)
    ]


def times(summary, factor):
    scaled = {name: {key: factor * x for key, x in own.items()} for name, own in summary.portfolios.items()}
    return replace(summary, portfolios=scaled)


def test_the_entries_of_a_small_period():
    chain = Chain({OLD: worth(100) | worth(40, prefix="ceded_")}, [group(csm=20)])
    cell = (
        unchanged(102) | flows(premiums_premiums=30, claims_service=33) | {"units_provided": 1, "current_service": 101}
    )
    ceded = unchanged(41, prefix="ceded_") | flows("ceded_", premiums_premiums=8, recoveries_service=7)
    assert journal_by_hand(chain.close({OLD: cell | ceded}, {"Life": {"claims": 25, "outstanding": 12}})) == [
        ("premiums", "cash", "remaining", 3000),
        ("revenue", "remaining", "revenue", 4300),  # the claims expected, and half of the CSM
        ("incurred", "expenses", "incurred", 3700),
        ("paid", "incurred", "cash", 2500),
        ("interest", "finance", "remaining", 500),
        ("rate_changes", "remaining", "finance", 100),  # a gain, so the accounts change places
        ("held_premiums", "held_remaining", "held_cash", 800),
        ("held_revenue", "held_premiums", "held_remaining", 700),
        ("held_incurred", "held_incurred", "held_recoveries", 700),
        ("held_paid", "held_cash", "held_incurred", 700),
    ]


def test_the_opening_entry_sets_up_the_balances_and_what_equity_holds_of_rate_changes():
    cell = worth(100) | worth(40, prefix="ceded_") | {"current_service": 108, "ceded_current_service": 43}
    chain = Chain({OLD: cell}, [group(loss=20)], {"Life": {"outstanding": 9}}, other_comprehensive_income=["Life"])
    assert journal_by_hand(chain.close({OLD: unchanged(1)}), opening_journal_of) == [
        ("opening", "transition", "remaining", 8800),
        ("opening", "transition", "loss", 2000),
        ("opening", "transition", "incurred", 900),
        ("opening", "held_remaining", "transition", 4300),
        ("opening", "oci", "transition", 800),  # current rates have raised the liability, which is a loss
        ("opening", "transition", "held_oci", 300),
    ]


def test_a_portfolio_s_accounts_add_up_to_its_rounded_balance():
    chain = Chain({OLD: worth(100.008)}, [group(loss=20.004)]).close({OLD: unchanged(100.008)})
    balances = journal_of(summarise(chain.period, chain.opening)).balances
    assert {one.account: one.closing for one in balances} == {"remaining": -8001, "loss": -2000}


def test_what_rounding_leaves_is_an_entry_of_its_own():
    chain = Chain({OLD: worth(100.004)}).close({OLD: unchanged(100.008)})
    assert journal_by_hand(chain) == [("rounding", "rounding", "remaining", 1)]


@pytest.mark.parametrize("factor", [1, 1e5], ids=["billions", "thousands of trillions"])
@pytest.mark.parametrize("seed", SEEDS)
def test_posting_each_journal_in_turn_gives_every_closing_balance_to_the_sen(seed, factor):
    start, *journals = (journal_of(times(summary, factor)) for summary in random_chain(seed).summaries)
    assert not start.lines
    books = Counter({(one.portfolio, one.account): one.closing for one in start.balances})

    def balance_sheet(amounts):
        return {place: sen for place, sen in amounts.items() if sen and ACCOUNTS[place[1]].balance}

    for journal in journals:
        assert balance_sheet({one[:2]: one.opening for one in journal.balances}) == balance_sheet(books)
        entries = Counter()
        for line in journal.lines:
            assert min(line.debit, line.credit) == 0 < max(line.debit, line.credit)
            books[line.portfolio, line.account] += line.debit - line.credit
            entries[line.portfolio, line.number] += line.debit - line.credit
        assert not any(entries.values())
        assert balance_sheet({one[:2]: one.closing for one in journal.balances}) == balance_sheet(books)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_accounts_are_the_statements_figures(seed):
    keys = {
        "revenue": "profit.revenue.amount",
        "expenses": "profit.service_expenses.amount",
        "finance": "profit.finance.amount",
        "oci": "profit.oci_issued.amount",
        "held_premiums": "profit.held_premiums.amount",
        "held_recoveries": "profit.held_recoveries.amount",
        "held_default": "profit.default.amount",
        "held_finance": "profit.held_finance.amount",
        "held_oci": "profit.oci_held.amount",
        "held_cash": "held_coverage.cash.total",
    }
    for summary in random_chain(seed).summaries[1:]:
        balances, value = journal_of(summary).balances, Accounts([summary]).value
        for portfolio in summary.portfolios:
            credits = Counter({one.account: -one.closing / 100 for one in balances if one.portfolio == portfolio})
            expected = {account: value(key, portfolio) for account, key in keys.items()}
            assert {account: credits[account] for account in keys} == pytest.approx(expected, abs=0.03)
            assert -credits["cash"] == pytest.approx(value("coverage.cash.total", portfolio), abs=0.04)
            owed = sum(amount for account, amount in credits.items() if ACCOUNTS[account].balance)
            assert owed == pytest.approx(value("position.net.closing", portfolio), abs=0.011)
            assert abs(credits["rounding"]) < 0.15


def test_a_real_gap_is_refused_and_not_called_rounding():
    summary = random_chain(0).summaries[1]
    amounts = dict(summary.portfolios["Savings"])
    amounts["issued.general.revenue"] += 5
    with pytest.raises(ConflictError, match="in “Savings”, the movements of “Liability for remaining coverage” miss"):
        journal_of(replace(summary, portfolios={"Savings": amounts}))
