"""Closing dates in order, on the server."""

import datetime

import pytest

from accounts.models import Event
from cadangan.portfolio import partitions
from reserves.jobs import services as jobs
from reserves.jobs.supervisor import run_next_step, sweep
from reserves.models import Close, ClosePart, Job, Opening
from reserves.psak117.chain import job, stored
from reserves.psak117.chain.services import closes, openings
from tests import company
from tests.accounts.test_activity_log import LOG
from tests.movement.stored_company import valued
from tests.psak117.chain.steps import (
    CURRENT,
    STALE,
    assert_as_summed_directly,
    assert_same_lines,
    chain,
    enter_ledger,
    refused,
    statuses,
    value_again,
    why,
)
from tests.psak117.company_chain import (
    DATES,
    DECEMBER,
    MARCH,
    OCTOBER,
    REQUEST,
    SEPTEMBER,
    close_of,
    closed_company,
    expected_lines,
    open_at_september,
    opened_company,
    stored_lines,
    valuation_of,
    value_months,
    valued_company,
)
from tests.stored import BASIS, text_of, value, work

pytestmark = [pytest.mark.django_db, pytest.mark.storage]


def ask_for_all(opening):
    for date in DATES[1:]:
        closes.close(opening, date, "actuary")


def test_the_company_matches_direct_summation_line_by_line():
    closed_company()
    assert_as_summed_directly()
    assert [link.close.since for link in chain().closes] == [SEPTEMBER, OCTOBER, DECEMBER]
    assert [one.date for one in chain().year_so_far(close_of(DECEMBER))] == [OCTOBER, DECEMBER]
    assert [one.date for one in chain().year_so_far(close_of(MARCH))] == [MARCH]


def test_small_chunks_and_two_steps_give_the_same_figures(settings, monkeypatch):
    settings.CHUNK_SIZE = 30
    monkeypatch.setattr(partitions, "ROWS_PER_PART", 15)
    value_months()
    ask_for_all(open_at_september())
    work()
    assert set(close_of(MARCH).parts.values_list("step", flat=True)) == {0, 1}
    assert_as_summed_directly()


def test_dates_are_closed_one_at_a_time_and_a_second_press_adds_nothing():
    opening = opened_company()
    assert (statuses(), chain().open_dates) == (["waiting"], [OCTOBER, DECEMBER, MARCH])
    first = closes.close(opening, OCTOBER, "actuary")
    assert closes.close(opening, OCTOBER, "another") == first
    assert statuses() == ["running", "waiting"]
    run_next_step()
    assert statuses() == [CURRENT, "running"]
    work()
    assert closes.close(opening, OCTOBER, "another").author == "actuary"
    assert Job.objects.filter(kind="close").count() == 2
    assert Event.objects.filter(action="ran", subject__startswith="close").count() == 1


def test_the_next_date_starts_though_the_worker_dies_after_the_last_step(monkeypatch):
    ask_for_all(opened_company())
    with monkeypatch.context() as dying:
        dying.setattr("reserves.jobs.runner.conclude_if_complete", lambda _job: None)
        work()
    assert statuses() == ["running", "waiting", "waiting", "waiting"]
    sweep()
    work()
    assert_as_summed_directly()


def test_a_cancelled_close_holds_up_the_later_ones_until_it_is_retried():
    ask_for_all(opened_company())
    run_next_step()
    jobs.cancel(running := chain().job, "actuary")
    work()
    assert statuses() == [CURRENT, "failed", STALE, STALE]
    assert chain().job is None
    jobs.retry(running, "actuary")
    work()
    assert_as_summed_directly()


@pytest.mark.parametrize(
    ("date", "cause"),
    [
        (SEPTEMBER, "only a later date"),
        (OCTOBER, "closed in order"),
        (datetime.date(2027, 1, 31), "No finished valuation counts for 31 Jan 2027"),
    ],
)
def test_a_date_that_cannot_follow_is_refused(date, cause):
    opening = opened_company()
    closes.close(opening, DECEMBER, "actuary")
    with refused(cause):
        closes.close(opening, date, "actuary")
    assert Close.objects.count() == 2


def test_a_valuation_without_a_best_estimate_neither_opens_nor_closes():
    basis = company.basis_json(OCTOBER.isoformat())
    plans = {code: {"policy": plan["policy"]} for code, plan in basis["plans"].items()}
    plain = value(valued_company()[OCTOBER].portfolio, BASIS | {"plans": plans}, OCTOBER.isoformat(), skip_invalid=True)
    with refused("best estimate"):
        openings.open_series(plain, "actuary")
    with refused("best estimate"):
        closes.close(open_at_september(), OCTOBER, "actuary")


def test_a_refusal_inside_the_job_names_its_cause_and_stores_no_figure(actuary):
    opening, basis = closed_company(), company.basis_json(DECEMBER.isoformat())
    basis["plans"]["JW"]["basis"]["psak117"] = {"portfolio": "Protection"}
    valued(valuation_of(DECEMBER).portfolio, basis)
    closes.close_again(opening, "actuary")
    work()
    assert statuses() == [CURRENT, CURRENT, "failed", STALE]
    assert "JW" in why(DECEMBER)
    assert "Protection" in why(DECEMBER)
    assert f"Not finished {why(DECEMBER)}" in text_of(actuary.get(close_of(DECEMBER).get_absolute_url()))
    assert close_of(DECEMBER).summary is None


def test_a_new_ledger_or_csm_is_settled_without_measuring_again(monkeypatch):
    opening, parts = closed_company(), set(ClosePart.objects.values_list("pk", flat=True))
    monkeypatch.setattr(job, "_measured", None)
    first, *others = REQUEST["opening"]
    openings.save_opening(opening, "actuary", groups=[first | {"csm": first["csm"] + 5e6}, *others])
    enter_ledger(OCTOBER, {"JW": {"expenses": 7e6}})
    closes.close_again(opening, "actuary")
    work()
    assert statuses() == [CURRENT] * 4
    assert stored.group_of(close_of(OCTOBER), "Old savings").opening.csm == 205e6
    assert [(one.kind, one.given) for one in stored.period_of(close_of(OCTOBER)).differences] == [("expenses", 7e6)]
    assert set(ClosePart.objects.values_list("pk", flat=True)) == parts


def test_a_new_locked_curve_is_measured_again_and_the_openings_values_stay_meanwhile():
    opening, (first, *others) = opened_company(), REQUEST["opening"]
    openings.save_opening(opening, "actuary", groups=[first | {"discount": 0.03}, *others])
    assert stored.opening_values(chain()) is None
    closes.start_measuring(opening)
    work()
    openings.save_opening(opening, "actuary", groups=REQUEST["opening"])
    ask_for_all(opening)
    assert stored.opening_values(chain()).date == SEPTEMBER
    work()
    assert_as_summed_directly()


def test_a_ledger_entered_while_the_job_runs_is_taken():
    opening = opened_company()
    enter_ledger(DECEMBER, {})
    ask_for_all(opening)
    run_next_step(), run_next_step()
    assert statuses()[2] == "running"
    enter_ledger(DECEMBER, REQUEST["periods"][2]["ledger"])
    work()
    assert_as_summed_directly()


@pytest.mark.parametrize("date", [SEPTEMBER, OCTOBER])
def test_a_valuation_that_lands_while_the_job_runs_stops_it(date):
    opening = opened_company()
    closes.close(opening, OCTOBER, "actuary")
    run_next_step()
    value_again(date)  # which is valued first, being the more urgent kind of job
    assert statuses()[1] == "failed"
    assert "changed while it was running" in why(OCTOBER)
    closes.close_again(opening, "actuary")
    work()
    october = {key: amount for key, amount in expected_lines().items() if key[0] == OCTOBER.isoformat()}
    assert_same_lines(stored_lines(opening), october)


def test_a_change_of_the_opening_stops_what_is_running():
    ask_for_all(opening := opened_company())
    run_next_step()
    openings.save_opening(opening, "actuary", cushion=1)
    assert (statuses(), chain().job) == ([STALE] * 4, None)


def test_a_groups_history_and_cells_are_read_without_the_other_groups(django_assert_num_queries):
    closed_company()
    read = chain()
    with django_assert_num_queries(1):
        history = stored.history(read, "Old savings")
    expected = [2e8, *(expected_lines()[date.isoformat(), "Old savings", "csm"] for date in DATES[1:])]
    assert [one.closing.csm for _close, one in history] == pytest.approx(expected)
    cells = stored.cells_of(close_of(MARCH), "Old savings")
    assert {(one.code, one.lock.date.isoformat()) for one in cells} == {("DWI", "2023-12-31"), ("ROP", "2023-12-31")}


def test_removing_the_opening_leaves_nothing_but_the_log(administrator):
    openings.remove_opening(closed_company(), "actuary")
    assert not (Opening.objects.exists() or ClosePart.objects.exists() or Job.objects.filter(kind="close").exists())
    assert "Book, 30 Sep 2026" in text_of(administrator.get(LOG))


def test_the_log_words_a_change_of_the_opening(administrator):
    (first, *others), opening = REQUEST["opening"], opened_company()
    openings.save_opening(opening, "actuary", groups=[first | {"csm": 5e6}, *others], confidence=0.75)
    log = text_of(administrator.get(LOG))
    assert "Confidence level: – → 75.00%" in log
    assert "→ DWI, ROP; 2010–2023; CSM 5,000,000" in log
    assert "Locked curve 7.00% (2023-12-31)" in log
