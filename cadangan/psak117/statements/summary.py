"""A period's amounts by portfolio. It is all that the statements and the journal read, and it is a stored format."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from cadangan.psak117.opening import Opening
from cadangan.psak117.period import SettledPeriod
from cadangan.psak117.statements.amounts import group_amounts, own_amounts
from cadangan.psak117.statements.terms import ALLOCATION, GENERAL, Amounts


@dataclass(frozen=True)
class Summary:
    old_date: datetime.date
    date: datetime.date
    portfolios: Mapping[str, Amounts]  # the groups' amounts added up, with the portfolio's own
    oci: frozenset[str]  # the portfolios whose rate changes go to other comprehensive income

    def to_json(self) -> dict[str, Any]:
        # Pairs, because PostgreSQL keeps no order of keys.
        portfolios = [[name, dict(amounts)] for name, amounts in self.portfolios.items()]
        dates = {"old_date": self.old_date.isoformat(), "date": self.date.isoformat()}
        return dates | {"portfolios": portfolios, "oci": sorted(self.oci)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        old_date, date = (datetime.date.fromisoformat(data[key]) for key in ("old_date", "date"))
        return cls(old_date, date, dict(data["portfolios"]), frozenset(data["oci"]))


def summarise(period: SettledPeriod, opening: Opening) -> Summary:
    oci = frozenset(filter(opening.keeps_rates_out_of_profit, period.portfolios))
    models = dict.fromkeys(period.allocated, ALLOCATION)
    parts = {name: [own_amounts(own, models.get(name, GENERAL))] for name, own in period.portfolios.items()}
    for one in period.groups:
        parts[one.group.portfolio].append(group_amounts(one, one.group.portfolio in oci))
    return Summary(period.old_date, period.date, {name: added(found) for name, found in parts.items()}, oci)


def added(parts: Iterable[Amounts]) -> dict[str, float]:
    """Adds up amounts by name, and leaves out zeros. Sums are exactly rounded, so their order does not matter."""
    columns = defaultdict(list)
    for part in parts:
        for name, amount in part.items():
            columns[name].append(amount)
    return {name: amount for name, column in columns.items() if (amount := math.fsum(column))}
