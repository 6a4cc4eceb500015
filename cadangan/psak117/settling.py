"""Settles a measurement: from the last state, the ledger and the balances, it gives the period and the next state."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from cadangan.engine.assumptions.basis import plan_key
from cadangan.engine.products import PRODUCTS
from cadangan.i18n import format_date
from cadangan.i18n import gettext as _
from cadangan.movement.roll_forward.ledger import CEDED_OUTSTANDING, OUTSTANDING, Ledger, parse_ledger
from cadangan.portfolio.liability import CLAIMS, Entry, Line
from cadangan.problems import refusal
from cadangan.psak117.cells import Cell
from cadangan.psak117.checks import findings_of
from cadangan.psak117.feeding import closed, opened
from cadangan.psak117.grouping import Grouping, Sums, grouping_of, listed
from cadangan.psak117.groups import OTHER, Group, cohort
from cadangan.psak117.ledger import SharedLedger, share_ledger
from cadangan.psak117.opening import Opening
from cadangan.psak117.period import GroupPeriod, PortfolioBalances, PortfolioPeriod, SettledPeriod
from cadangan.psak117.roll import Balances
from cadangan.psak117.state import State
from cadangan.psak117.sums import BOOKED, Measured


class Settlement(NamedTuple):
    period: SettledPeriod
    state: State
    cells: Mapping[str, Sequence[Cell]]  # by the group's name: those that had policies in force, or flows


def settle_opening(
    opening: Opening, measured: Measured, ledger: Ledger | None = None, entries: Iterable[Entry] = ()
) -> Settlement:
    """Gives the opening balances. Of the ledger, only the claims and recoveries outstanding are read."""
    state = State(opening.date)
    grouping = grouping_of(measured, opening, state)
    given = {listed(group, grouping.plans): group for group in opening.groups}
    periods = [
        period
        for group in _in_order([*given, *grouping.sums])
        for period in opened(group, grouping.sums.get(group, Sums(float)), given.get(group))
    ]
    held = _portfolio_balances(state, grouping, measured, _spelt(ledger, _portfolios(state, grouping)), entries)
    return _settlement(opening, State(opening.date, portfolios=held), measured, grouping, periods, held)


def settle_close(
    opening: Opening, state: State, measured: Measured, ledger: Ledger | None = None, entries: Iterable[Entry] = ()
) -> Settlement:
    """Closes the period from `state` to the date of `measured`.

    `entries` are the balances of that date. Their unpaid claims are passed over, since the ledger has those.
    """
    if measured.date <= state.date:
        message = _("A period must end after the one before it, which ended on %(date)s. Put the dates in order.")
        raise refusal("date", message % {"date": format_date(state.date)}, measured.date)
    grouping = grouping_of(measured, opening, state)
    portfolios = _portfolios(state, grouping)
    ledger = _spelt(ledger, portfolios)

    def last_resort(portfolio: str) -> Group:
        return cohort(portfolio, portfolios[portfolio], measured.date.year, OTHER)

    shared = share_ledger(ledger, grouping.sums, state.portfolios, last_resort)
    periods = [
        period
        for group in _in_order([*state.groups, *grouping.sums, *shared.shares])
        for period in closed(group, grouping.sums.get(group, Sums(float)), state.groups, shared.shares)
    ]
    held = _portfolio_balances(state, grouping, measured, ledger, entries)
    return _settlement(opening, state, measured, grouping, periods, held, shared)


def _in_order(groups: Iterable[Group]) -> list[Group]:
    return sorted({group.issued for group in groups})


def _portfolios(state: State, grouping: Grouping) -> dict[str, str]:
    """Gives the model of each portfolio that a ledger may name. A product has one only once it has had policies."""
    models = dict.fromkeys(state.portfolios, "general")
    models |= {plan.portfolio: plan.model for key, plan in grouping.plans.items() if key not in PRODUCTS}
    return models | {grouping.plans[key].portfolio: grouping.plans[key].model for key in grouping.grouped_plans}


def _spelt(ledger: Ledger | None, portfolios: Iterable[str]) -> Ledger:
    """Refuses a portfolio that is not known, and spells the others as their groups do."""
    names = sorted(portfolios, key=plan_key)
    parse_ledger(dict.fromkeys(ledger or {}), names)
    spellings = {plan_key(name): name for name in names}
    return {spellings[plan_key(name)]: amounts for name, amounts in (ledger or {}).items()}


def _portfolio_balances(
    state: State, grouping: Grouping, measured: Measured, ledger: Ledger, entries: Iterable[Entry]
) -> dict[str, PortfolioBalances]:
    """Gives the closing balances of each portfolio that has any."""
    booked: dict[str, float] = defaultdict(float)
    for group, sums in grouping.sums.items():
        booked[group.portfolio] += sums[BOOKED]
    top_ups: dict[str, float] = defaultdict(float)
    for plan, top_up in sorted(measured.top_ups.items()):
        top_ups[grouping.plans[plan].portfolio] += top_up
    spellings = {plan_key(name): name for name in _portfolios(state, grouping)}
    others: dict[str, list[Line]] = defaultdict(list)
    for entry in entries:
        if entry.kind not in CLAIMS:
            others[spellings.setdefault(plan_key(entry.portfolio), entry.portfolio)].append(entry.line)
    held = {}
    for name in sorted({*state.portfolios, *booked, *top_ups, *others, *ledger}):
        before, given = state.portfolios.get(name, PortfolioBalances()), ledger.get(name, {})
        unpaid = given.get(OUTSTANDING, before.outstanding), given.get(CEDED_OUTSTANDING, before.ceded_outstanding)
        held[name] = PortfolioBalances(*unpaid, tuple(others[name]), booked[name] + top_ups[name], top_ups[name])
    return {name: balances for name, balances in held.items() if balances != PortfolioBalances()}


def _settlement(
    opening: Opening,
    before: State,
    measured: Measured,
    grouping: Grouping,
    periods: Sequence[GroupPeriod],
    held: Mapping[str, PortfolioBalances],
    shared: SharedLedger | None = None,
) -> Settlement:
    shared = shared or SharedLedger((), {}, {})
    names = sorted({*before.portfolios, *held, *(one.group.portfolio for one in periods)}, key=plan_key)
    portfolios = {
        name: PortfolioPeriod(before.portfolios.get(name, PortfolioBalances()), held.get(name, PortfolioBalances()))
        for name in names
    }
    findings = findings_of(
        periods,
        opening,
        grouping,
        measured.counts,
        shared.without_policies,
        starts_at_opening=before.date == opening.date,
    )
    models = _portfolios(before, grouping)
    allocated = tuple(name for name in names if models.get(name, "general") != "general")
    period = SettledPeriod(
        before.date, measured.date, tuple(periods), portfolios, shared.differences, findings, allocated
    )
    balances = {one.group: one.closing for one in periods if one.closing != Balances()}
    state = State(measured.date, grouping.plans, grouping.grouped_plans, grouping.sets, balances, held)
    return Settlement(period, state, grouping.cells)
