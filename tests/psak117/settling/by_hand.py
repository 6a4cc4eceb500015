"""Measurements that are typed in, so that settling can be checked with figures that fit in the head."""

import datetime

import pyarrow as pa

from cadangan.psak117.cells import Cell, plans_of
from cadangan.psak117.opening_request import parse_opening
from cadangan.psak117.settling import settle_close, settle_opening
from cadangan.psak117.sums import Measured
from cadangan.requests.basis import parse_portfolio_basis
from cadangan.tables import builtin_table

OPENED, FIRST, SECOND = datetime.date(2026, 9, 30), datetime.date(2026, 10, 31), datetime.date(2026, 11, 30)
PLANS = {"A": {"portfolio": "Life"}, "B": {"portfolio": "Life"}, "C": {}, "Y": {"model": "premium_allocation"}}


def plans(date=OPENED, discount=0.05, given=PLANS):
    own = {code: {"policy": {"product": "term"}, "basis": {"psak117": one}} for code, one in given.items()}
    basis = {"mortality": "tmi-2019", "interest": 0.05, "best_estimate": {"discount": discount}, "plans": own}
    return plans_of(parse_portfolio_basis(basis, builtin_table), date)


def measured(date, cells, **basis):
    """`cells` has each cell's figures, under the tuple of its fields."""
    names = {name for figures in cells.values() for name in figures}
    columns = {field: [Cell(*cell)[place] for cell in cells] for place, field in enumerate(Cell._fields)}
    columns |= {name: [float(figures.get(name, 0)) for figures in cells.values()] for name in names}
    return Measured(date, plans(date, **basis), pa.table(columns))


def worth(service, risk=0, values=("closing", "current"), prefix=""):
    """The figures of policies in force that have only service to give."""
    found = {
        f"{prefix}{value}_{part}": amount for value in values for part, amount in (("service", service), ("risk", risk))
    }
    return found | {f"{prefix}units_remaining": 1}


def unchanged(service, risk=0, prefix=""):
    return worth(service, risk, ("expected_closing", "closing", "current"), prefix)


def group(name="Old", plans=("A",), issued=(2000, 2023), **more):
    return {"group": name, "plans": list(plans), "issued": list(issued), **more}


class Chain:
    def __init__(self, cells=None, groups=(), ledger=None, entries=(), **choices):
        self.opening = parse_opening({"opening": list(groups), **choices}, OPENED, plans())
        self.period, self.state, self.cells = settle_opening(
            self.opening, measured(OPENED, cells or {}), ledger, entries
        )

    def close(self, cells, ledger=None, entries=(), **basis):
        found = measured(FIRST if self.period.is_opening else self.period.date + (SECOND - FIRST), cells, **basis)
        self.period, self.state, self.cells = settle_close(self.opening, self.state, found, ledger, entries)
        return self

    def __getitem__(self, name):
        return next(one for one in self.period.groups if one.group.name == name)

    @property
    def names(self):
        return [one.group.name for one in self.period.groups]

    def found(self, kind):
        return next((dict(one.groups) for one in self.period.findings if one.kind == kind), {})
