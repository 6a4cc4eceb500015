"""What the user may say about a table file, and what reading it gives."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from cadangan.engine.mortality import Rates
from cadangan.problems import Problem, printable

# `qx` is a single column whose sex the file does not say.
RATE_FIELDS = ("male", "female", "qx")
FIELDS = ("age", *RATE_FIELDS)
UNITS = ("qx", "per_mille", "percent", "lx")
_MOST_NAMES_LISTED = 40


@dataclass(frozen=True)
class TableOptions:
    """`columns` maps a field to a header, or to "" for none. Naming any rate column reads only those named."""

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    unit: str | None = None
    decimal: str | None = None


@dataclass(frozen=True)
class TableReading:
    """`rates` is empty while there are questions or problems. A question's field is the option that settles it."""

    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    headers: tuple[str, ...] = ()
    columns: dict[str, str] = field(default_factory=dict)
    unit: str | None = None
    questions: tuple[Problem, ...] = ()
    problems: tuple[Problem, ...] = ()
    rates: dict[str, Rates] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    name: str = ""
    source: str = ""


@dataclass
class Findings:
    """What the steps of one reading have to tell the user."""

    questions: list[Problem] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def quoted(names: Iterable[str]) -> str:
    shown = [f"“{printable(name)}”" for name in names]
    return ", ".join(shown[:_MOST_NAMES_LISTED]) + ", …" * (len(shown) > _MOST_NAMES_LISTED)
