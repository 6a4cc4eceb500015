"""Splits a figure of the statements among the groups, from their amounts as they are stored in columns."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cadangan.engine.assumptions.basis import plan_key
from cadangan.psak117.statements import Accounts
from reserves.models import Close
from reserves.psak117.chain.stored import amounts_of

_SHARES = pa.schema({"name": pa.string(), "portfolio": pa.string(), "amount": pa.float64(), "period": pa.int64()})


def has_portfolio(accounts: Accounts, portfolio: str | None) -> bool:
    """Says whether the statements have a portfolio of this name. None stands for their total."""
    return portfolio is None or plan_key(portfolio) in map(plan_key, accounts.portfolios)


def shares_of(accounts: Accounts, closes: Sequence[Close], key: str, portfolio: str | None) -> pa.Table:
    """Lists what each group adds to a figure, the largest first. `closes` are those of `accounts`.

    A row with no `name` is a portfolio's own balances. `first` and `last` are the places in `closes` between which
    the amount arose.
    """
    portfolios = [one for one in accounts.portfolios if portfolio is None or plan_key(one) == plan_key(portfolio)]
    own = [(None, one, accounts.own_share(key, one), len(closes) - 1) for one in portfolios]
    tables = [pa.Table.from_pylist([dict(zip(_SHARES.names, row, strict=True)) for row in own], _SHARES)]
    for index, close in enumerate(closes):
        weights = {one: accounts.weights(key, one, index) for one in portfolios}
        tables += [_in_period(close, index, weights)] if any(weights.values()) else []
    rows = pa.concat_tables(tables).filter(pc.field("amount") != 0)
    sums = [("amount", "sum"), ("period", "min"), ("period", "max")]
    shares = rows.group_by(["name", "portfolio"], use_threads=False).aggregate(sums)
    shares = shares.rename_columns({"amount_sum": "amount", "period_min": "first", "period_max": "last"})
    return shares.take(np.argsort(-np.abs(shares["amount"].to_numpy()), kind="stable"))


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
