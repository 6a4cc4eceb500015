"""Splits a figure of the statements among the groups, from their amounts as they are stored in columns."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from django.utils.translation import gettext as _

from cadangan.engine.assumptions.basis import plan_key
from cadangan.problems import refusal
from cadangan.psak117.statements import FIGURES, Accounts
from reserves.models import Close
from reserves.psak117.chain.stored import amounts_of
from reserves.psak117.statements.report import CloseReport

_SHARES = pa.schema({"name": pa.string(), "portfolio": pa.string(), "amount": pa.float64(), "period": pa.int64()})


class Shares:
    """One figure of a close, for its period or the year so far, of one portfolio or of all if that is None."""

    def __init__(self, report: CloseReport, key: str, portfolio: str | None, *, is_year: bool) -> None:
        self.key, self.portfolio, self.is_year = key, portfolio, is_year
        self.closes, self.accounts = report.year if is_year else [report.close], report.accounts(is_year=is_year)
        if key not in FIGURES:
            raise refusal("key", _("No figure has this key. The statements list them all."), key)
        self._portfolios = portfolios_named(self.accounts, portfolio)
        self.label, self.total = FIGURES[key].label, self.accounts.value(key, portfolio)

    def by_group(self) -> pa.Table:
        """Lists what each group adds, the largest first. A row with no `name` is a portfolio's own balances.

        `first` and `last` are the places in `closes` between which the amount arose.
        """
        sums = [("amount", "sum"), ("period", "min"), ("period", "max")]
        shares = self._by_period().group_by(["name", "portfolio"], use_threads=False).aggregate(sums)
        shares = shares.rename_columns({"amount_sum": "amount", "period_min": "first", "period_max": "last"})
        return shares.take(np.argsort(-np.abs(shares["amount"].to_numpy()), kind="stable"))

    def of_group(self, name: str) -> list[tuple[Close, float]]:
        """Lists what one group adds in each period."""
        rows = self._by_period()
        own = rows.filter(pc.equal(rows["name"], name)).to_pylist()
        return [(self.closes[row["period"]], row["amount"]) for row in own]

    def _by_period(self) -> pa.Table:
        accounts, key, last = self.accounts, self.key, len(self.closes) - 1
        own = [{"portfolio": one, "amount": accounts.own_share(key, one), "period": last} for one in self._portfolios]
        tables = [pa.Table.from_pylist(own, _SHARES)]
        for index, close in enumerate(self.closes):
            weights = {one: accounts.weights(key, one, index) for one in self._portfolios}
            tables += [_in_period(close, index, weights)] if any(weights.values()) else []
        rows = pa.concat_tables(tables)
        return rows.filter(pc.not_equal(rows["amount"], 0.0))


def portfolios_named(accounts: Accounts, name: str | None) -> list[str]:
    """Gives the portfolio of this name as the statements spell it, or all of them for None."""
    if name is None:
        return accounts.portfolios
    if not (found := [one for one in accounts.portfolios if plan_key(one) == plan_key(name)]):
        raise refusal("portfolio", _("These statements have no portfolio of that name."), name)
    return found


def _in_period(close: Close, index: int, weights: Mapping[str, Mapping[str, int]]) -> pa.Table:
    """Weighs the amounts of one close's groups. `weights` has those of each portfolio that is wanted."""
    names = sorted(set().union(*weights.values()))
    stored = amounts_of(close, ["name", "portfolio", *names])
    spelt = stored["portfolio"].combine_chunks().dictionary_encode()
    numbers = {plan_key(portfolio): number for number, portfolio in enumerate(weights)}
    known = pa.array([numbers.get(plan_key(one)) for one in spelt.dictionary.to_pylist()], pa.int64())
    number = known.take(spelt.indices)
    stored, number = stored.filter(number.is_valid()), number.drop_null().to_numpy()
    amount = np.zeros(len(stored))
    for name in names:
        # An amount that no group of the close has is not stored.
        if name in stored.column_names:
            amount += np.array([own.get(name, 0) for own in weights.values()])[number] * stored[name].to_numpy()
    portfolios = pa.array(weights, pa.string()).take(number)
    return pa.table([stored["name"], portfolios, amount, np.full(len(stored), index)], schema=_SHARES)
