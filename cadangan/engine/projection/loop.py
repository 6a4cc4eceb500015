"""The hot path: each policy month by month, with running sums. It is plain Python that Numba can compile.

A flow at the start of a policy's i-th month from now lies (i − φ)/12 years ahead, and one at its end (i + 1 − φ)/12.
"""

import math
from typing import NamedTuple

import numpy as np

from cadangan.engine.arrays import Floats, Ints

PREMIUMS, CLAIMS, SURVIVAL_BENEFITS, SURRENDERS, EXPENSES, COMMISSIONS, ANNUITIES = range(7)
TIMED_INCOME, TIMED_OUTGO = 6, 7  # after the six present values: those two sums, weighted by months ahead
DETAIL = (
    *("in_force", "deaths", "lapses", "maturities", "death_benefit", "surrender_value"),
    *("premiums", "claims", "survival_benefits", "surrenders", "expenses", "commissions", "annuities"),
    *("claim_months", "start_discount", "claim_discount", "end_discount"),
)
_AT_END, _AS_ANNUITY = 0, 2  # as in `policies`: compiled code is cached by this file alone


class Terms(NamedTuple):
    """An entry for each policy. The tariff fixes these."""

    policies: Floats  # on the row
    months_done: Ints  # d
    month_fraction: Floats  # φ
    months: Ints  # of cover
    premium_term: Ints
    frequency: Ints
    premium: Floats
    sum_assured: Floats
    tariff: Ints
    death_benefit: Floats
    death_refund: Floats  # of a year's premium
    refund_years: Ints
    maturity: Floats
    annuity: Floats  # in its first year
    deferment: Ints
    payment_frequency: Ints
    escalation: Floats
    loan_months: Ints
    repayment: Ints
    loan_force: Floats  # a month
    kept_on_surrender: Floats  # the share that the policyholder gets
    zillmer_level: Floats
    zillmer_extra: Floats
    zillmer_term: Ints
    places: Ints  # [policy, the joint or only status and then each life alone, cohort and offset]


class Tariff(NamedTuple):
    on_death: Floats  # [tariff, duration]
    on_survival: Floats
    year_survival: Floats  # [cohort, duration]
    year_premium: Floats
    year_death: Floats
    year_payment: Floats
    log_discount: Floats


class Scenario(NamedTuple):
    first: Ints  # for each policy: its lives,
    second: Ints
    first_now: Floats  # their survival from the last anniversary to the date,
    second_now: Floats
    curve: Ints  # and its row of `discount`
    cells: Ints  # [life, policy year]
    survival: Floats  # [cell, completed months]
    discount: Floats  # [row, half months ahead]
    staying: Floats  # [tariff, policy year]: the share that does not lapse in a month or, yearly, in the year
    commissions: Floats
    charges: Floats  # [tariff]: collection, maintenance, once paid up, per policy, inflation a month, 1 if yearly


def zillmer_reserves(terms: Terms, tariff: Tariff, p: int, first_year: int, reserves: Floats, part: Floats) -> None:
    """By Fackler's recursion, backwards. A last survivor's are the single lives' less the joint one, weighted."""
    years, statuses, last = terms.months[p] // 12, terms.places.shape[1], tariff.year_death.shape[1] - 1
    schedule, premium_term, assured = terms.tariff[p], terms.premium_term[p], terms.sum_assured[p]
    for status in range(statuses):
        cohort, offset = terms.places[p, status, 0], terms.places[p, status, 1]
        value = part[status, years] = terms.maturity[p]
        for t in range(years - 1, first_year - 1, -1):
            at = min(offset + t, last)
            benefit = terms.death_benefit[p] * tariff.on_death[schedule, t]
            benefit += terms.death_refund[p] * min(t + 1, premium_term) * (t < terms.refund_years[p])
            premium = terms.zillmer_level[p] * (t < premium_term) + terms.zillmer_extra[p] * (t < terms.zillmer_term[p])
            value += assured * tariff.on_survival[schedule, t + 1] * (t + 1 < years)
            value = tariff.year_survival[cohort, at] * value + benefit * tariff.year_death[cohort, at]
            value -= premium * tariff.year_premium[cohort, at]
            if terms.annuity[p] > 0 and t >= terms.deferment[p]:
                growth = math.exp(math.log1p(terms.escalation[p]) * (t - terms.deferment[p]))
                value += terms.annuity[p] * growth * tariff.year_payment[cohort, at]
            part[status, t] = value
    for t in range(first_year, years + 1):
        reserves[t] = part[0, t]
        if statuses == 3 and t < years:
            joint, first, second = (
                lasted(terms, tariff, p, 0, t),
                lasted(terms, tariff, p, 1, t),
                lasted(terms, tariff, p, 2, t),
            )
            largest = max(first, second)
            joint, first, second = math.exp(joint - largest), math.exp(first - largest), math.exp(second - largest)
            reserves[t] = (first * part[1, t] + second * part[2, t] - joint * part[0, t]) / (first + second - joint)


def lasted(terms: Terms, tariff: Tariff, p: int, status: int, t: int) -> float:
    cohort, offset, last = terms.places[p, status, 0], terms.places[p, status, 1], tariff.log_discount.shape[1] - 1
    return tariff.log_discount[cohort, min(offset + t, last)] - tariff.log_discount[cohort, offset]


def owed(repayment: int, months: int, force: float, month: int) -> float:
    """The share of a loan that a death in this month pays."""
    if repayment == _AT_END:
        return 1.0
    if repayment == _AS_ANNUITY and force > 0:
        return math.expm1(-force * (months - month)) / math.expm1(-force * months)
    return (months - month) / months


def project(
    terms: Terms, tariff: Tariff, scenario: Scenario, from_issue: bool, values: Floats, flows: Floats, detail: Floats
) -> None:
    """Writes `values` [policy, kind]. Adds to `flows` [month, kind] and writes `detail` [month, DETAIL], unless they
    are empty. `from_issue` counts what is due on the date itself.
    """
    has_flows, has_detail, is_last_survivor = len(flows) > 0, len(detail) > 0, terms.places.shape[1] == 3
    reserves, parts = np.zeros(tariff.on_death.shape[1]), np.zeros((3, tariff.on_death.shape[1]))
    # [frequency, month of the year]: the part of a year's amount that is due then, and what is paid ahead at its end.
    due, ahead = np.zeros((13, 12)), np.zeros((13, 12))
    for frequency in (1, 2, 4, 12):
        for j in range(12):
            due[frequency, j] = (j * frequency % 12 == 0) / frequency
            ahead[frequency, j] = (j * frequency // 12 + 1) / frequency - (j + 1) / 12
    cells, survival, discount, last_cell = (
        scenario.cells,
        scenario.survival,
        scenario.discount,
        scenario.cells.shape[1] - 1,
    )

    for p in range(len(terms.policies)):
        done, phi, months, plan, curve = (
            terms.months_done[p],
            terms.month_fraction[p],
            terms.months[p],
            terms.tariff[p],
            scenario.curve[p],
        )
        first_year, first, second, loan_months = done // 12, scenario.first[p], scenario.second[p], terms.loan_months[p]
        frequency, payments, assured, kept = (
            terms.frequency[p],
            terms.payment_frequency[p],
            terms.sum_assured[p],
            terms.kept_on_surrender[p],
        )
        collection, monthly_inflation, is_yearly = (
            scenario.charges[plan, 0],
            scenario.charges[plan, 4],
            scenario.charges[plan, 5] > 0,
        )
        last_lapse = (min(months, 12 * terms.deferment[p]) if terms.annuity[p] > 0 else months) - 1
        if kept > 0 and loan_months == 0 and done < last_lapse:
            zillmer_reserves(terms, tariff, p, first_year, reserves, parts)

        # In a year, the status lasts as first·a + second·b + both·a·b, where a and b are the lives' own chances.
        first_alive = second_alive = 1.0
        if is_last_survivor:
            for t in range(first_year):
                first_alive *= survival[cells[first, min(t, last_cell)], 12]
                second_alive *= survival[cells[second, min(t, last_cell)], 12]
        per_policy = scenario.charges[plan, 3] * math.exp(-phi * math.log(monthly_inflation))
        premiums = claims = benefits = surrenders = expenses = commissions = timed_income = timed_outgo = 0.0
        lives = terms.policies[p]

        for t in range(first_year, (months + 11) // 12):
            of_first, of_second, of_both = 0.0, 0.0, 1.0
            lasting = first_alive + second_alive - first_alive * second_alive
            if is_last_survivor and lasting > 0:
                of_first, of_second, of_both = (
                    first_alive / lasting,
                    second_alive / lasting,
                    -first_alive * second_alive / lasting,
                )
            first_cell, second_cell = cells[first, min(t, last_cell)], cells[second, min(t, last_cell)]
            before, start = 1.0, 0
            if t == first_year:
                a, b, start = scenario.first_now[p], scenario.second_now[p], done - 12 * t
                before = of_first * a + b * (of_second + of_both * a)
                lives = lives / before if before > 0 else 0.0
            is_paying = t < terms.premium_term[p]
            premium, commission = terms.premium[p] * is_paying, scenario.commissions[plan, t]
            upkeep, stays = assured * scenario.charges[plan, 1 if is_paying else 2], scenario.staying[plan, t]
            benefit = terms.death_benefit[p] * tariff.on_death[plan, t]
            benefit += terms.death_refund[p] * min(t + 1, terms.premium_term[p]) * (t < terms.refund_years[p])
            annuity = 0.0
            if terms.annuity[p] > 0 and t >= terms.deferment[p]:
                annuity = terms.annuity[p] * math.exp(math.log1p(terms.escalation[p]) * (t - terms.deferment[p]))
            end = min(12, months - 12 * t)
            on_survival = terms.maturity[p] if 12 * t + end == months else assured * tariff.on_survival[plan, t + 1]
            zillmer = terms.zillmer_level[p] * is_paying + terms.zillmer_extra[p] * (t < terms.zillmer_term[p])
            opening, rise = reserves[t], (reserves[t + 1] + on_survival * (12 * t + end < months) - reserves[t]) / 12

            for j in range(start, end):
                month = 12 * t + j
                i, a, b = month - done, survival[first_cell, j + 1], survival[second_cell, j + 1]
                after, in_force = of_first * a + b * (of_second + of_both * a), lives * before
                paying = in_force if i > 0 or from_issue else 0.0
                paid, paid_out = paying * premium * due[frequency, j], paying * annuity * due[payments, j]
                spent = paying * (upkeep + per_policy) * due[1 if is_yearly else 12, j] + collection * paid
                if loan_months > 0:
                    benefit = assured * owed(terms.repayment[p], loan_months, terms.loan_force[p], month)
                    value = terms.premium[p] * (1 - (month + 1) / loan_months)
                else:
                    value = reserves[t + 1] if j == 11 else opening + (j + 1) * rise + zillmer * ahead[frequency, j]
                deaths, survivors = lives * (before - after), lives * after
                staying = stays if month < last_lapse and (j == 11 or not is_yearly) else 1.0
                lapses, value = survivors * (1 - staying), kept * max(0.0, value)
                claimed, surrendered, matured = (
                    deaths * benefit,
                    lapses * value,
                    survivors * on_survival * (j == end - 1),
                )
                claim_at = 2 * (i + end - j) if is_yearly else 2 * i + 1  # in half months
                at_start, at_claim, at_end = (
                    discount[curve, 2 * i],
                    discount[curve, claim_at],
                    discount[curve, 2 * i + 2],
                )

                premiums += paid * at_start
                commissions += commission * paid * at_start
                expenses += spent * at_start
                claims += claimed * at_claim
                benefits += paid_out * at_start + matured * at_end
                surrenders += surrendered * at_end
                if has_flows:
                    claim_months = (1 - phi) / 2 if claim_at == 1 else claim_at / 2 - phi
                    timed_income += (i - phi) * paid * at_start
                    timed_outgo += (i - phi) * (commission * paid + spent + paid_out) * at_start
                    timed_outgo += claim_months * claimed * at_claim + (i + 1 - phi) * (matured + surrendered) * at_end
                    flows[i, PREMIUMS] += paid
                    flows[i, COMMISSIONS] += commission * paid
                    flows[i, EXPENSES] += spent
                    flows[i, ANNUITIES] += paid_out
                    flows[claim_at // 2 + (claim_at == 1 or (not is_yearly and phi < 0.5)), CLAIMS] += claimed
                    flows[i + 1, SURVIVAL_BENEFITS] += matured
                    flows[i + 1, SURRENDERS] += surrendered
                    if has_detail:
                        counts = in_force, deaths, lapses, survivors * (month == months - 1), benefit
                        amounts = (
                            value * (month < last_lapse),
                            paid,
                            claimed,
                            matured,
                            surrendered,
                            spent,
                            commission * paid,
                        )
                        for place, figure in enumerate(
                            counts + amounts + (paid_out, claim_months, at_start, at_claim, at_end)
                        ):
                            detail[i, place] = figure
                lives, before, per_policy = lives * staying, after, per_policy * monthly_inflation

            lives *= before
            if lives <= 0:
                break
            first_alive, second_alive = first_alive * survival[first_cell, 12], second_alive * survival[second_cell, 12]

        sums = premiums, claims, benefits, surrenders, expenses, commissions, timed_income, timed_outgo
        for place, figure in enumerate(sums):
            values[p, place] = figure
