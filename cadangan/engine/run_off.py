"""The run-off of the policies in force: expected reserves and cash flows on each anniversary of the valuation date.

Death and maturity are the only ways out; there are no lapses and no new business. Cash flows are not discounted.

The reserve of `standing` is linear in what is paid out and in the premiums. So the first part is summed once for all
methods, and the second only over the years in which premiums are paid.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from cadangan.engine import loans
from cadangan.engine.anniversaries import Held, Years, day_of_year, in_batches, summed
from cadangan.engine.arrays import Bools, Floats
from cadangan.engine.basis import Basis
from cadangan.engine.benefits import LONGEST_COVER
from cadangan.engine.blocks import price
from cadangan.engine.dates import elapsed
from cadangan.engine.faults import Fault
from cadangan.engine.methods import METHOD_NAMES, METHODS
from cadangan.engine.methods.pattern import PremiumPattern
from cadangan.engine.policies import IN_FORCE, Book
from cadangan.engine.present_values import PresentValues, yearly_maintenance
from cadangan.engine.pricing import Pricing
from cadangan.engine.standing import states

FLOWS = ("net_premiums", "gross_premiums", "claims", "maturities", "survival_benefits")
SERIES = ("policies", *FLOWS, *METHOD_NAMES)

Sums = Iterator[tuple[str, Floats]]  # by anniversary, each to be added to the series of its name


def run_off(book: Book, basis: Basis, date: np.datetime64, refused: Sequence[Fault] = ()) -> dict[str, list[float]]:
    """Each of SERIES by anniversary, from the valuation date on. A flow belongs to the year that ends there."""
    totals, since = {name: np.zeros(LONGEST_COVER) for name in (*SERIES, "rows")}, elapsed(book.issue_date, date)
    held = Held(book.count, since.years, day_of_year(book.issue_date))
    for rows, pricing in price(book.policies, basis, list(refused)):
        in_force = states(book.status[rows], since.take(rows), pricing.contracts) == IN_FORCE
        for name, amounts in _block(pricing, held.take(rows), in_force, date):
            totals[name][: len(amounts)] += amounts
    running = np.count_nonzero(totals.pop("rows"))
    return {name: amounts[: running + 1].tolist() if running else [] for name, amounts in totals.items()}


def _block(pricing: Pricing, held: Held, in_force: Bools, date: np.datetime64) -> Sums:
    contracts, patterns = pricing.contracts, [method.pattern(pricing) for method in METHODS]
    for _rows, years in in_batches(pricing, held, date, (contracts.term - held.years) * in_force):
        yield from _flows_out(years)
        benefits, expenses = _reserves_for_outgo(years)
        for name, pattern in zip(METHOD_NAMES, patterns, strict=True):
            yield name, benefits + expenses * pattern.carries_expenses
    if contracts.loan_values is None:  # a loan's single premium has been paid
        for rows, years in in_batches(pricing, held, date, (contracts.premium_term - held.years) * in_force):
            whole, so_far = years.starting * years.whole.premiums, years.so_far.premiums
            for name, premium in (("net_premiums", pricing.net_premium), ("gross_premiums", pricing.charged_premium)):
                yield name, years.paid(whole * premium[rows], so_far * premium[rows])
            yield from _reserves_for_premiums(years, [pattern.take(rows) for pattern in patterns])


def _flows_out(years: Years) -> Sums:
    contracts, whole = years.contracts, years.whole
    yield "rows", np.array(years.is_running.any(axis=1), float)
    yield "policies", years.alive.sum(axis=1)
    yield "claims", years.paid(years.starting * whole.claims, years.so_far.claims)
    maturing = (years.duration == contracts.term - 1) * contracts.maturity_payment
    yield "maturities", years.paid(years.starting * whole.survivors * maturing)
    if contracts.benefits_vary:
        surviving = whole.annuities + whole.survivors * contracts.survival_payment(years.values.t + 1)
        yield "survival_benefits", years.paid(years.starting * surviving, years.so_far.annuities)


def _reserves_for_outgo(years: Years) -> tuple[Floats, Floats]:
    """For the benefits, and for maintenance."""
    contracts, since, dated = years.contracts, years.since, years.dated
    if contracts.loan_values is not None:
        claims, later = loans.values_on_date(dated, PresentValues(dated.columns, contracts, dated.t + 1), since)
        return summed(years.alive, claims), summed(years.alive, later)
    maturing = (years.duration == contracts.term) * contracts.maturity_payment
    opening = years.remaining(years.values.year_cost * years.within + maturing)
    closing = opening + contracts.survival_payment(years.duration) if contracts.benefits_vary else opening
    benefits = years.interpolated(opening, closing)
    if contracts.pays_annuity:
        paid_ahead = since.paid(contracts.policies.payment_frequency.astype(np.int64)) - since.fraction
        benefits -= summed(years.alive, contracts.annuity_payment(dated.t) * paid_ahead)
    maintenance = yearly_maintenance(contracts, years.duration < contracts.premium_term) * years.within
    to_come = years.remaining(maintenance)
    return benefits, years.interpolated(to_come - maintenance, to_come)


def _reserves_for_premiums(years: Years, patterns: Sequence[PremiumPattern]) -> Sums:
    contracts, annuity = years.contracts, years.values.status.of(years.values.columns.year_premium)
    unearned = years.alive * (years.since.paid(contracts.frequency) - years.since.fraction)
    for name, pattern in zip(METHOD_NAMES, patterns, strict=True):
        premiums = pattern.premium(years.duration, contracts.premium_term)
        to_come = years.remaining(premiums * annuity)
        yield name, summed(unearned, years.on_dates(premiums)) - years.interpolated(to_come, to_come)
