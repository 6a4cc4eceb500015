"""A second derivation of one policy's figures by part, a month at a time. It shares no code with the library."""

import datetime
import math
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from tests.engine.projection.ceded_sums import Ceded
from tests.engine.projection.monthly_sums import discounter
from tests.engine.projection.test_derivation import floors
from tests.movement.roll_forward.summation import Contract, in_years

PARTS = ("premiums", "investment", "service", "acquisition", "risk")
SIDES = ("gross", "ceded")
_RECOVERED = ("claims", "survival_benefits", "surrenders")


class Lock(NamedTuple):
    curve: dict | float
    spread: float
    date: datetime.date

    def seen_on(self, day):
        """The discount for so many months after the day."""
        factor, age = discounter(self.curve, self.spread), 12 * (in_years(day) - in_years(self.date))
        return lambda months: factor(age + float(months)) / factor(age)


class Paid(NamedTuple):
    side: str
    kind: str
    part: str
    at: Fraction | float  # the policy's position, in months from issue
    amount: float


def total(parts):
    return sum(-amount if part == "premiums" else amount for part, amount in parts.items())


class Split(Contract):
    """One record on one basis, with its flows sorted into parts."""

    def walked(self, start, seen_from, stop=None, *, with_margins=False, is_expected=True):
        """What one policy pays up to a date or to its end, the policies in force in each step, and those left."""
        plan, sums = self.projected(start, seen_from, with_margins), self.dated.sums
        treaty, lives, paid, steps = Ceded(plan, self.sold.row["ceded_sum_assured"]), 1.0, [], []
        end = min(self.position(stop), plan.months) if stop else plan.months
        for k in range(math.floor(plan.now), min(math.floor(end) + 1, plan.months)):
            if k > plan.now or start is None:
                for kind, amount in plan.at_start(k):
                    paid += self._sorted(treaty, kind, k, k, lives * amount)
                ceded = lives * treaty.premium(k) * (1 - treaty.commission(k))
                paid.append(Paid("ceded", "ceded_premiums", "premiums", k, ceded))
            since, until = max(plan.now, k), min(end, k + 1)
            steps.append((since, until, lives))
            dying = lives * (1 - plan.lasts(until) / plan.lasts(since)) if is_expected and lives else 0
            paid += self.on_death(treaty, k, Fraction(since + until) / 2, dying)
            lives -= dying
            if k + 1 <= end:
                due = sums.at_maturity(sums.charged) if k + 1 == plan.months else sums.B(k // 12 + 1) * (k % 12 == 11)
                paid += self._sorted(treaty, "survival_benefits", k, k + 1, lives * due)
                if lapsing := lives * plan.lapse_rate(k) * is_expected:
                    paid += self._sorted(treaty, "surrenders", k, k + 1, lapsing * plan.surrender_value(k + 1))
                    lives -= lapsing
        if start is None:  # margins leave the expenses at issue alone
            central = self.projected(None, seen_from)
            at_issue = central.charge("acquisition") * sums.S + central.charge("acquisition_per_policy")
            paid.append(Paid("gross", "acquisition", "acquisition", 0, at_issue))
        return paid, steps, lives

    def treaty(self, day):
        return Ceded(self.projected(None, day), self.sold.row["ceded_sum_assured"])

    def on_death(self, treaty, k, at, dying):
        at_risk = treaty.at_risk(k)
        for part, amount in (("service", at_risk), ("investment", treaty.benefit(k) - at_risk)):
            yield Paid("gross", "claims", part, at, dying * amount)
            if part == "service" or not treaty.is_risk_premium:
                yield Paid("ceded", "recoveries", part, at, treaty.c * dying * amount)

    def _sorted(self, treaty, kind, k, at, amount):
        policy = self.dated.sums.policy  # which has no refunds if it is paid-up
        is_lost = policy["product"] == "pure_endowment" and not policy.get("death_refund")
        part = {
            "premiums": "premiums",
            "commissions": "acquisition" if k < 12 else "service",
            "expenses": "service",
            "survival_benefits": "service" if is_lost or policy["product"] == "annuity" else "investment",
            "surrenders": "investment",
        }[kind]
        yield Paid("gross", kind, part, at, amount)
        if kind in _RECOVERED and not treaty.is_risk_premium:
            yield Paid("ceded", "recoveries", part, at, treaty.c * amount)

    def to_come(self, day, with_margins):
        return self.walked(day, day, with_margins=with_margins) if self.dated.state(day) == "in_force" else ([], [], 0)

    def parts(self, central, margined, discount):
        """The worth of two lists of payments by side and part, with `discount` a function of the position."""
        found = [{side: dict.fromkeys(PARTS, 0.0) for side in SIDES} for _scenario in range(2)]
        for own, paid in zip(found, (central, margined), strict=True):
            for one in paid:
                if one.amount:
                    own[one.side][one.part] += self.count * one.amount * discount(one.at)
        return {side: found[0][side] | {"risk": total(found[1][side]) - total(found[0][side])} for side in SIDES}

    def closing(self, day, lock, discount_units):
        """The figures of a policy in force, by side and name."""
        (central, steps, _left), (margined, *_rest) = (self.to_come(day, one) for one in (False, True))
        now, given, treaty = self.position(day), self.sold.basis["best_estimate"], self.treaty(day)
        locked, own = lock.seen_on(day), discounter(given["discount"], given.get("spread", 0))
        closing = self.parts(central, margined, lambda at: locked(at - now))
        current = self.parts(central, margined, lambda at: own(at - now))
        units = [0.0] * 11
        for since, until, lives in steps:
            each = self.count * lives * self.cover(math.floor(since)) * (locked(since - now) if discount_units else 1)
            year = math.floor((since - now) / 12)
            boundary = min(until, now + 12 * year + 12)
            units[min(year, 10)] += each * (boundary - since)
            units[min(year + 1, 10)] += each * (until - boundary)
        unearned = self.count * floors(self.dated, day, self.sold.row["status"] == "paid_up")[1]
        kept = treaty.c * (1 - treaty.commission(math.floor(now))) * (not treaty.is_risk_premium)
        found = {
            side: {
                "closing": list(closing[side].values()),
                "current": list(current[side].values()),
                "units": share * sum(units),
                "units_by_year": [share * one for one in units],
                "unearned": unearned * (kept if side == "ceded" else 1),
            }
            for side, share in zip(SIDES, (1, treaty.c), strict=True)
        }
        benefits = [one for one in central if one.kind in _RECOVERED and one.part == "service"]
        recoveries = current["ceded"]["investment"] + current["ceded"]["service"]
        return found | {
            "service_benefits": self.count * sum(one.amount * locked(one.at - now) for one in benefits),
            "default_allowance": treaty.treaty.get("default", 0) * recoveries,
        }

    def period(self, old_day, day, lock, cause, left, *, is_new):
        """The figures of a policy that leaves by this cause on the day `left`, or stays if that is None."""
        start, seen_from, treaty = *((None, day) if is_new else (old_day, old_day)), self.treaty(day)
        now, locked = self.position(day), lock.seen_on(day)
        expected, _steps, staying = self.walked(start, seen_from, day)
        actual, steps, _left = self.walked(start, seen_from, left or day, is_expected=False)
        if cause == "died":
            actual += self.on_death(treaty, math.floor(self.position(left)), 0, 1)
        if cause == "lapsed":
            value = floors(self.dated, left, self.sold.row["status"] == "paid_up")[0]
            actual += self._sorted(treaty, "surrenders", 0, 0, value)
        central, margined = (self.to_come(day, one)[0] for one in (False, True))
        rolled = self.parts(central, margined, lambda at: staying * locked(at - now))
        growth, new = 1 / lock.seen_on(old_day)(12 * (in_years(day) - in_years(old_day))), None
        if is_new:
            v, both = locked(1), []
            for with_margins, later in ((False, central), (True, margined)):
                paid, _steps, left_over = self.walked(None, day, day, with_margins=with_margins)
                both.append(
                    paid + [one._replace(at=now, amount=left_over * one.amount * locked(one.at - now)) for one in later]
                )
            growth, new = v ** -float(now), self.parts(*both, lambda at: v ** float(at))
        units = self.count * sum(float(until - since) * self.cover(math.floor(since)) for since, until, _lives in steps)
        found = {
            side: {
                "expected": self._by_flow(expected, side),
                "actual": self._by_flow(actual, side),
                "expected_closing": list(rolled[side].values()),
                "new": list(new[side].values()) if new else [0] * len(PARTS),
                "units": share * units,
            }
            for side, share in zip(SIDES, (1, treaty.c), strict=True)
        }
        return found | {"growth": growth, "weight": self.count * self.dated.sums.S}

    def _by_flow(self, paid, side):
        found = defaultdict(float)
        for one in paid:
            found[one.kind, one.part] += self.count * one.amount * (one.side == side)
        return found
