"""The roll-forward that `cadangan movement` adds when its flags ask for one."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from actuarial.commands.outputs import checked_outputs, write_draft
from actuarial.commands.shared import read_json, warn
from cadangan.formats.replacing import replacing
from cadangan.movement import Assumed, Side
from cadangan.movement.roll_forward import (
    Difference,
    RollForward,
    Rolling,
    Statement,
    parse_ledger,
    why_no_roll_forward,
)
from cadangan.movement.roll_forward.ledger import checked_income
from cadangan.movement.roll_forward.tables import lines_table, profit_table
from cadangan.problems import printable, refusal


class RollForwardRequest:
    """What the flags ask for. All that can be checked before the portfolios are read is checked on making it."""

    def __init__(self, options: Namespace, old: Assumed, new: Assumed) -> None:
        named = {"--roll-forward": options.roll_forward, "--profit": options.profit}
        self._outputs = checked_outputs(named, options.old, options.new)
        if options.ledger and not self._outputs:
            raise refusal("--ledger", "The ledger goes into the roll-forward. Add --roll-forward FILE.")
        if options.investment_income is not None and not options.profit:
            raise refusal("--investment-income", "The income goes into the profit by source. Add --profit FILE.")
        if self._outputs and (cause := why_no_roll_forward(old.data, new.data)):
            raise refusal(next(iter(self._outputs)), cause)
        self._net = options.net
        self._income = checked_income(options.investment_income, "--investment-income")
        self._ledger = read_json(options.ledger) if options.ledger else {}
        parse_ledger(self._ledger, None)

    @contextmanager
    def alongside(self, old: Side, new: Side) -> Iterator[tuple[Side, Side]]:
        """Yields the sides for the movement to read, and afterwards writes the roll-forward of what it read."""
        if not self._outputs:
            yield old, new
            return
        # The files are opened first and replaced last, so that any failure leaves every old one in place.
        with ExitStack() as stack:
            drafts = {path: stack.enter_context(replacing(path)) for path in self._outputs.values()}
            rolling = stack.enter_context(Rolling(old, new))
            yield rolling.sides
            found = RollForward.from_json(rolling.finish())
            statement = found.statement(parse_ledger(self._ledger, found.portfolios), income=self._income)
            self._write(statement, drafts)
        warn(found.warnings())
        tell_differences(statement.differences)

    def _write(self, statement: Statement, drafts: dict[Path, Path]) -> None:
        if path := self._outputs.get("--roll-forward"):
            write_draft([lines_table(statement, self._net)], path, drafts, "roll_forward")
        if path := self._outputs.get("--profit"):
            write_draft([profit_table(statement, self._net)], path, drafts, "profit")


def tell_differences(differences: Iterable[Difference], prefix: str = "") -> None:
    for one in differences:
        rise = f" (with a change of {one.rise:z,.2f} in those outstanding)" * bool(one.rise)
        figures = f"extracts {one.extracts:z,.2f}; ledger {one.ledger:z,.2f}{rise}; difference {one.difference:z,.2f}"
        print(f"{prefix}{printable(one.portfolio)}, {one.kind}: {figures}", file=sys.stderr)
