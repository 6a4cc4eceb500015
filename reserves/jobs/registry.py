"""What the machinery is told about the work that it runs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from reserves.jobs.lease import Lease
from reserves.models import Job


@dataclass(frozen=True)
class JobKind:
    run: Callable[[Lease], None]  # does one step, and ends by calling lease.finish
    conclude: Callable[[Job, list[Any]], None]  # gets the steps' results, in the transaction that ends the job
    lock: Callable[[Job], None]  # takes the locks that must come first in that transaction
    priority: int  # lower goes first; Redis knows the levels 0, 3, 6 and 9
    gather: Callable[[Iterable[Any]], list[Any]] = list  # reads the steps' results; large ones are merged as they come


kinds: dict[str, JobKind] = {}

# Housekeeping, which every worker does on each sweep. A chore must be quick, and safe to do twice at once.
chores: list[Callable[[], object]] = []
