"""Books on plans, on a date and in the run-off, against a calendar walked one payment at a time."""

import datetime

import numpy as np
import pytest

from cadangan.engine.methods import METHOD_NAMES
from cadangan.engine.policies import STATES
from cadangan.engine.run_off import SERIES, run_off
from tests.engine.product_books import planned_book, valued
from tests.engine.product_sums import Loan, summed
from tests.engine.summation import integrate
from tests.engine.test_valuation_date import expected_reserves, months_after, standing

DAYS = ["2023-02-28", "2024-02-28", "2024-02-29", "2024-04-30", "2024-09-14", "2024-12-31"]


class Dated:
    """One policy of a book. Times are in years from issue."""

    def __init__(self, sold):
        self.sums, self.issued = (
            summed(sold.policy, sold.basis, sold.row["status"] == "paid_up"),
            sold.row["issue_date"],
        )
        self.premiums, self.is_loan = self.sums.premiums(), isinstance(self.sums, Loan)
        self.months = min(12 * self.sums.n, self.sums.N) if self.is_loan else 12 * self.sums.n

    def state(self, day):
        if day < self.issued:
            return "not_started"
        return "in_force" if day < months_after(self.issued, self.months) else "expired"

    def month(self, day):
        """d + φ."""
        most = 12 * (day.year - self.issued.year) + day.month - self.issued.month
        d = max(month for month in range(most - 1, most + 1) if months_after(self.issued, month) <= day)
        last, following = months_after(self.issued, d), months_after(self.issued, d + 1)
        return d + (day - last) / (following - last)

    def time(self, day):
        return min(self.month(day) / 12 if self.is_loan else sum(standing(self.issued, day)), self.months / 12)

    def due(self, t, frequency):
        return [(t + month / 12, months_after(self.issued, 12 * t + month)) for month in range(0, 12, 12 // frequency)]

    def reserves(self, day):
        sums = self.sums
        if self.state(day) != "in_force":
            return [0] * len(METHOD_NAMES)
        if self.is_loan:
            claims, later = sums.claims_value(self.month(day), sums.N), sums.later_maintenance(self.month(day))
            return [claims + later * (name == "premium_sufficiency") for name in METHOD_NAMES]
        t, s = standing(self.issued, day)
        paid_out = sum(date <= day for _time, date in self.due(t, sums.payments)) / sums.payments
        plain = expected_reserves(sums, self.premiums, self.issued, day)
        return [plain[name] + s * sums.B(t + 1) - sums.R(t) * (paid_out - s) for name in METHOD_NAMES]

    def alive(self, time):
        t, s = int(time), time - int(time)
        return self.sums.E(0, t) / self.sums.v**t * (self.sums.p(t, s) if s else 1)

    def flows(self, before, now):
        """After one day and up to another, for each policy issued."""
        sums, start, end = self.sums, self.time(before), self.time(now)
        paying = claims = survival = 0
        for t in range(int(start), min(int(end) + 1, sums.n)):
            low, high = max(start, t), min(end, t + 1)

            def instalments(frequency, t=t):
                return (
                    sum(self.alive(time) for time, date in self.due(t, frequency) if before < date <= now) / frequency
                )

            if t < sums.m:
                paying += integrate(self.alive, low, high) if sums.f == "continuous" else instalments(sums.f)
            claims += sums.on_death(t, sums.charged) * (self.alive(low) - self.alive(high))
            survival += sums.R(t) * instalments(sums.payments) + (t + 1 <= end) * sums.B(t + 1) * self.alive(high)
        if self.is_loan:
            claims = self.alive(start) * sum(amount for _, amount in sums.claims(self.month(before), self.month(now)))
        return {
            "net_premiums": paying * sums.A(0) / sums.a(0, sums.m),
            "gross_premiums": paying * sums.charged,
            "claims": claims,
            "maturities": (end == sums.n) * self.alive(end) * sums.at_maturity(sums.charged),
            "survival_benefits": survival,
        }


@pytest.mark.parametrize("text", DAYS)
def test_reserves_on_a_date(text):
    day = datetime.date.fromisoformat(text)
    basis, book = planned_book(text, 48, day)
    values = valued([sold.row for sold in book], basis, day).values
    for state, reserves, sold in zip(values.state, values.reserves.T, book, strict=True):
        dated = Dated(sold)
        assert STATES[state] == dated.state(day), sold
        assert reserves / sold.row["count"] == pytest.approx(dated.reserves(day), abs=dated.sums.S * 1e-9), sold


@pytest.mark.parametrize(
    "text", [DAYS[2], *(pytest.param(text, marks=pytest.mark.slow) for text in DAYS if text != DAYS[2])]
)
def test_the_run_off_equals_a_sum_over_policies(text):
    day = datetime.date.fromisoformat(text)
    basis, book = planned_book(f"run-off {text}", 36, day)
    found = valued([sold.row for sold in book], basis, day)
    by_year = run_off(found.book, found.basis, np.datetime64(day))
    expected = {name: np.zeros(len(by_year["claims"]) + 1) for name in SERIES}
    for sold in book:
        dated, year = Dated(sold), 0
        while dated.state(now := months_after(day, 12 * year)) == "in_force":
            lives = sold.row["count"] / dated.alive(dated.time(day))
            for name, amount in zip(("policies", *METHOD_NAMES), (1, *dated.reserves(now)), strict=True):
                expected[name][year] += lives * dated.alive(dated.time(now)) * amount
            year += 1
            for name, amount in dated.flows(now, months_after(day, 12 * year)).items():
                expected[name][year] += lives * amount
    for name in SERIES:
        assert [*by_year[name], 0] == pytest.approx(expected[name], rel=1e-8, abs=1e-2), name
