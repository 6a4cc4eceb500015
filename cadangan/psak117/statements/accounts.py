"""The statements of one period, or of several in a row, and how each of their figures is made from its groups."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from itertools import pairwise
from typing import TypeVar

from cadangan.engine.assumptions.basis import plan_key
from cadangan.i18n import gettext as _
from cadangan.movement.roll_forward import portfolio_label
from cadangan.psak117.statements.amounts import is_own
from cadangan.psak117.statements.catalogue import FIGURES, STATEMENTS
from cadangan.psak117.statements.summary import Summary, added
from cadangan.psak117.statements.tables import Cell, Column, Table, table_of
from cadangan.psak117.statements.terms import (
    ASSET,
    CLOSING,
    CONTRACTS,
    ENDS,
    HELD,
    LIABILITY,
    OPENING,
    REINSURANCE,
    Amounts,
    Terms,
    end_of,
)

_Number = TypeVar("_Number", int, float)
# What the balance sheet owes for each side at each end. For reinsurance held, that is minus its asset.
_OWED = {(CONTRACTS.side, end): CONTRACTS.whole(end) for end in ENDS} | {
    (HELD, end): -REINSURANCE.whole(end) for end in ENDS
}


class Accounts:
    """The statements over consecutive periods: the first's opening, the movements of all, and the last's closing."""

    def __init__(self, summaries: Sequence[Summary]) -> None:
        if not summaries or any(one.date != later.old_date for one, later in pairwise(summaries)):
            raise ValueError("Give one period, or several of which each starts where the last ended.")
        self.summaries, self.old_date, self.date = summaries, summaries[0].old_date, summaries[-1].date
        spellings = {plan_key(name): name for summary in summaries for name in summary.portfolios}
        self._spellings = {key: spellings[key] for key in sorted(spellings)}

    @property
    def portfolios(self) -> list[str]:
        return list(self._spellings.values())

    @cached_property
    def has_reinsurance(self) -> bool:
        return any(name.startswith(HELD) for amounts in self._by_portfolio.values() for name in amounts)

    def value(self, key: str, portfolio: str | None = None) -> float:
        """Gives a figure of one portfolio, or of all."""
        return FIGURES[key].terms.of(self._amounts(portfolio))

    def table(self, name: str, portfolio: str | None = None) -> Table:
        layout = STATEMENTS[name]
        columns = [Column(column, _(label), portfolio) for column, label in layout.columns.items()]
        return table_of(layout, columns, self.value, self.has_reinsurance)

    def by_portfolio(self, name: str, column: str) -> Table:
        """Gives one column of a statement for each portfolio, and then in total."""
        columns = [Column(column, portfolio_label(portfolio), portfolio) for portfolio in self.portfolios]
        return table_of(
            STATEMENTS[name], [*columns, Column(column, _("Total"), None)], self.value, self.has_reinsurance
        )

    def cells(self) -> list[Cell]:
        """Lists every figure that is not 0, for each portfolio and then in total."""
        found = (Cell(key, one, self.value(key, one)) for one in (*self.portfolios, None) for key in FIGURES)
        return [cell for cell in found if cell.amount]

    def weights(self, key: str, portfolio: str, index: int) -> dict[str, int]:
        """Gives the weight in a figure of each of `group_amounts`, for a portfolio's groups in one of the periods."""
        weights = self._counted(index, self._weights(key, portfolio))
        return {name: weight for name, weight in weights.items() if not is_own(name)}

    def own_share(self, key: str, portfolio: str) -> float:
        """Gives what a portfolio's own balances add to a figure. Its groups give the rest."""
        own = {name: weight for name, weight in self._weights(key, portfolio).items() if is_own(name)}
        return Terms(own).of(self._amounts(portfolio))

    def _weights(self, key: str, portfolio: str) -> dict[str, int]:
        """Keeps the terms that count in this portfolio, which may depend on whether it is an asset."""
        standings = _standings(self._amounts(portfolio))
        terms = ((*term.partition(":")[::2], weight) for term, weight in FIGURES[key].terms.weights.items())
        return {name: weight for name, only, weight in terms if not only or only == standings[_side_and_end(name)]}

    def _counted(self, index: int, by_name: Mapping[str, _Number]) -> dict[str, _Number]:
        """Leaves out a period's balances, unless they are at the start or the end of the whole span."""
        counts = {None: True, OPENING: index == 0, CLOSING: index == len(self.summaries) - 1}
        return {name: found for name, found in by_name.items() if counts[end_of(name)]}

    def _amounts(self, portfolio: str | None) -> Amounts:
        return self._in_total if portfolio is None else self._by_portfolio.get(plan_key(portfolio), {})

    @cached_property
    def _in_total(self) -> Amounts:
        return added(self._by_portfolio.values())

    @cached_property
    def _by_portfolio(self) -> dict[str, Amounts]:
        parts = defaultdict(list)
        for index, summary in enumerate(self.summaries):
            for name, amounts in summary.portfolios.items():
                parts[plan_key(name)].append(self._counted(index, amounts))
        return {place: _with_standings(added(found)) for place, found in parts.items()}


@cache
def _side_and_end(name: str) -> tuple[str, str]:
    return name.partition(".")[0], name.rpartition(".")[2]


def _standings(amounts: Amounts) -> dict[tuple[str, str], str]:
    """Says whether a portfolio is an asset or a liability, for each side at each end (78)."""
    return {place: ASSET if owed.of(amounts) < 0 else LIABILITY for place, owed in _OWED.items()}


def _with_standings(amounts: dict[str, float]) -> Amounts:
    """Gives a portfolio's balances a second time, under the names that `Terms.where` asks for."""
    standings = _standings(amounts)
    balances = (name for name in amounts if end_of(name))
    return amounts | {f"{name}:{standings[_side_and_end(name)]}": amounts[name] for name in balances}
