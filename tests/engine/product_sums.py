"""The second derivation, for every product and option: plain sums over dated cash flows."""

import math
from functools import cache

from tests.engine.summation import Summed, one_life


def summed(policy, basis, is_paid_up=False):
    if is_paid_up:
        policy = policy | {"premium_term": 1, "premium_frequency": 1, "death_refund": 0, "maturity_refund": 0}
    return (Loan if policy["product"] == "credit_life" else Product)(policy, basis)


def either_alive(lives, start):
    """p(t, s) of the last survivor of lives that are all alive at duration `start`."""

    @cache
    def alive(life, t, s):
        years, p = lives[life]
        if s == 0:
            return 1.0 if t == start else alive(life, t - 1, 1)
        return alive(life, t, 0) * p(t, s) if t < years else 0.0

    def lasts(t, s):
        first, second = alive(0, t, s), alive(1, t, s) if len(lives) == 2 else 0
        return first + second - first * second

    return lambda t, s: lasts(t, s) / lasts(t, 0) if lasts(t, 0) else 0.0


class Product(Summed):
    def __init__(self, policy, basis):
        self.policy, self.basis, self.expenses = policy, basis, basis.get("expenses", {})
        rating = basis.get("mortality_multiplier", 1) * (1 + policy.get("extra_mortality", 0))
        self.lives = [
            one_life(basis | {"mortality_multiplier": rating}, policy[f"{which}age"], policy[f"{which}sex"])
            for which in ("", "second_")
            if f"{which}age" in policy
        ]
        self.end = min(years for years, _ in self.lives)
        if policy.get("ends_on") == "last_death":
            self.end, self.p = max(years for years, _ in self.lives), either_alive(self.lives, 0)
        self.is_annuity, self.deferment = policy["product"] == "annuity", policy.get("deferment", 0)
        self.is_modified = not self.is_annuity
        self.n = min(policy.get("term", self.end), self.end)
        self.m = min(policy.get("premium_term", max(1, self.deferment) if self.is_annuity else self.n), self.n)
        self.f, self.v = policy.get("premium_frequency", 1), 1 / (1 + basis["interest"])
        self.S, self.payments = policy["sum_assured"], policy.get("payment_frequency", 1)
        self.u, self.dying, self.E, self.cost = cache(self.u), cache(self.dying), cache(self.E), cache(self.cost)
        self.G = self.solved_gross_premium()
        self.charged = policy.get("annual_premium", self.G)
        self.A = cache(self.A)

    def on_death(self, t, premium):
        """For a death between durations t and t + 1."""
        refund = self.policy.get("death_refund", 0) * min(t + 1, self.m) * premium
        if self.is_annuity:
            return refund * (t < self.deferment)
        multiples = self.policy.get("death_benefits", [self.policy["product"] != "pure_endowment"])
        return self.S * multiples[min(t, len(multiples) - 1)] + refund

    def B(self, t):
        return self.S * self.policy.get("survival_benefits", {}).get(str(t), 0) * (t < self.n)

    def R(self, t):
        is_paying = self.is_annuity and t >= self.deferment
        return self.S * (1 + self.policy.get("escalation", 0)) ** (t - self.deferment) if is_paying else 0

    def at_maturity(self, premium):
        policy = self.policy
        multiple = policy.get("maturity_multiple", policy["product"] in ("endowment", "pure_endowment", "whole_life"))
        staged = self.S * policy.get("survival_benefits", {}).get(str(self.n), 0)
        refund = policy.get("maturity_refund", 0) * self.m * premium
        return policy.get("maturity_benefit", multiple * self.S) + staged + refund

    def cost(self, t, premium):
        dates = [j / self.payments for j in range(self.payments)]
        annuity = sum(self.R(t) / self.payments * self.v**s * (self.p(t, s) if s else 1) for s in dates)
        return self.on_death(t, premium) * self.dying(t) + annuity + self.E(t, t + 1) * self.B(t + 1)

    def benefits(self, t, premium):
        yearly = self.value(t, self.n, lambda year: self.cost(year, premium))
        return yearly + self.E(t, self.n) * self.at_maturity(premium)

    def A(self, t):
        return self.benefits(t, self.charged)

    def first_cost(self):
        return self.cost(0, self.charged)

    def solved_gross_premium(self):
        """Negative if no premium can pay for its own refund."""
        acquisition = self.expenses.get("acquisition", 0) * self.S + self.expenses.get("acquisition_per_policy", 0)
        outgo = acquisition + self.value(0, self.n, self.w)
        income = self.value(0, self.m, lambda t: self.kept(t) * self.u(t))
        if "annual_premium" in self.policy:
            return (outgo + self.benefits(0, self.policy["annual_premium"])) / income
        refunds = (self.benefits(0, self.S) - self.benefits(0, 0)) / self.S
        return (outgo + self.benefits(0, 0)) / (income - refunds) if income - refunds > 1e-9 else -1

    def gross_premium(self):
        return self.G

    def surrender_value(self, t, premiums):
        if self.policy.get("surrender") == "none" or (self.is_annuity and t >= self.deferment):
            return 0
        return max(0, self.reserve("zillmer", premiums["zillmer"], t)) * (1 - self.basis.get("surrender_charge", 0))

    def paid_up_sum(self, t, premiums):
        bought = self.benefits(t, 0)
        return min(self.S, self.S * self.surrender_value(t, premiums) / bought) if bought else 0

    def by_survivor(self, t, living):
        """The net level reserve if just these lives are alive at t."""
        known = type(self)(self.policy | {"annual_premium": self.charged}, self.basis)
        for remembered in (known.u, known.dying, known.E, known.cost, known.A):
            remembered.cache_clear()
        known.p = either_alive([self.lives[life] for life in living], t)
        return known.A(t) - self.A(0) / self.a(0, self.m) * known.a(t, self.m)


class Loan(Product):
    def __init__(self, policy, basis):
        self.N = policy.get("term_months") or 12 * policy["term"]
        super().__init__(policy | {"term": math.ceil(self.N / 12), "premium_term": 1}, basis)

    def owed(self, month):
        j = self.policy.get("loan_rate", 0) / 12
        if self.policy["repayment"] == "at_end":
            return self.S
        if self.policy["repayment"] == "straight_line" or j == 0:
            return self.S * (1 - month / self.N)
        return self.S * (1 - (1 + j) ** (month - self.N)) / (1 - (1 + j) ** -self.N)

    def alive(self, since, month):
        """From the anniversary `since` to a time in months from issue."""
        t, rest = divmod(month, 12)
        return math.prod(self.p(year, 1) for year in range(since, int(t))) * (self.p(int(t), rest / 12) if rest else 1)

    def claims(self, now, until):
        """(when, expected amount) for each month or part of one, for a borrower alive at `now`."""
        since = int(now // 12)
        for month in range(int(now), min(math.ceil(until), self.N, 12 * self.n)):
            start, end = max(now, month), min(until, month + 1)
            dying = (self.alive(since, start) - self.alive(since, end)) / self.alive(since, now)
            yield (start + end) / 2, dying * self.owed(month)

    def claims_value(self, now, until):
        return sum(amount * self.v ** ((when - now) / 12) for when, amount in self.claims(now, until))

    def later_maintenance(self, now):
        t = int(now // 12)
        at_anniversary = self.v ** (t + 1 - now / 12) * self.p(t, 1) / self.alive(t, now)
        return at_anniversary * self.value(t + 1, self.n, self.w)

    def cost(self, t, premium):
        return self.claims_value(12 * t, 12 * t + 12)

    def surrender_value(self, t, premiums):
        share = max(0, 1 - 12 * t / self.N) * (self.policy.get("surrender") != "none")
        return self.charged * share * (1 - self.basis.get("surrender_charge", 0))

    def paid_up_sum(self, t, premiums):
        return 0
