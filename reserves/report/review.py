"""The checks and the signatures of anything that is prepared and approved."""

from collections.abc import Sequence
from functools import cached_property
from itertools import takewhile

from reserves.models import Valuation
from reserves.models.signing import Signed
from reserves.report.checks import Check


class Review:
    """Says which checks are open and who acknowledged each. A subclass gives `checks` and `history`."""

    @cached_property
    def checks(self) -> list[Check]:
        raise NotImplementedError

    @cached_property
    def history(self) -> list[Signed]:
        """Every signature and reopening, the earliest first."""
        raise NotImplementedError

    @property
    def open_checks(self) -> list[Check]:
        return [check for check in self.checks if check.findings]

    @property
    def passed_checks(self) -> list[Check]:
        return [check for check in self.checks if not check.findings]

    @property
    def reviewed(self) -> list[tuple[Check, Signed | None, str]]:
        """Each open check, with whoever acknowledged it and their note."""
        by = {key: one for one in self.signatures for key in one.acknowledged}
        notes = {key: one.acknowledged[key] for key, one in by.items()}
        return [(check, by.get(check.key), notes.get(check.key, "")) for check in self.open_checks]

    @property
    def unacknowledged(self) -> list[Check]:
        return [check for check, signature, _note in self.reviewed if not signature]

    @property
    def signatures(self) -> list[Signed]:
        return since_reopening(self.history)


def since_reopening(history: Sequence[Signed]) -> list[Signed]:
    """Picks the signatures since the last reopening: the preparer's, and then the approver's."""
    return [*takewhile(lambda one: one.stage != Valuation.Stage.DRAFT, reversed(history))][::-1]
