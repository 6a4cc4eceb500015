"""`cadangan psak117` on an opening and one close, beside one valuation of the later extract."""

from collections.abc import Sequence

from benchmarks.books import WORK, json_file
from benchmarks.commands import Job, in_turns, program_of
from benchmarks.psak117_books import basis_of, extract_file, month_end, opening_groups

_VALUE = "cadangan value"
_ENOUGH_TO_COMPILE = 5_000


def _jobs(size: int) -> dict[str, Job]:
    program, bases = program_of(), [json_file(f"psak117-basis-{month}", basis_of(month)) for month in (0, 1)]
    periods = [
        {"date": month_end(month), "portfolio": extract_file(size, month).name, "basis": basis.name}
        for month, basis in enumerate(bases)
    ]
    closes = json_file(f"psak117-{size}", {"periods": periods, "opening": opening_groups()})
    flags = "--basis", bases[1], "--date", month_end(1), "--out", WORK / "other.parquet"
    return {
        _VALUE: program.with_arguments("value", extract_file(size, 1), *flags),
        "cadangan psak117, an opening and one close": program.with_arguments("psak117", closes),
    }


def compile_loops() -> None:
    """Compiles the loops beforehand, as an installation's first close would."""
    for job in _jobs(_ENOUGH_TO_COMPILE).values():
        job.run()


def measure(sizes: Sequence[int], main_size: int, runs: int) -> None:
    compile_loops()
    for size in sizes:
        title = f"Treaties, 50 plans and 100 locked curves, {size:,} policies"
        in_turns(title, _jobs(size), runs if size <= main_size else 1, [_VALUE])
