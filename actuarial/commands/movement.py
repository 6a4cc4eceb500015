from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import pyarrow as pa
from tqdm import tqdm

from actuarial.commands.portfolio_file import HINTS, list_bad_row, read_options
from actuarial.commands.shared import find_curve, find_table, read_json, warn
from actuarial.commands.tuning import tune_for_one_valuation
from cadangan.files.portfolios import survey
from cadangan.portfolio.movement import STEP_LABELS, Assumed, Movement, Side, ValuedBlock, analyse, no_numbers_message
from cadangan.portfolio.movement.lines import VANISHED, legs
from cadangan.portfolio.one_pass import OnePass
from cadangan.portfolio.reading import answer_hint, known_plans, refuse_open_questions
from cadangan.problems import InputError, Problem, printable, refusal
from cadangan.requests.basis import parse_date, parse_portfolio_basis

_MOST_NUMBERS_NAMED = 20


def run(options: Namespace) -> None:
    tune_for_one_valuation()
    old_day, day = parse_date(options.old_date), parse_date(options.date)
    if old_day > day:
        raise refusal("--old-date", "This is after --date. Give the earlier file and date first.", options.old_date)
    new_basis = Assumed(read_json(options.basis), find_table, find_curve)
    old_basis = new_basis._replace(data=read_json(options.old_basis)) if options.old_basis else new_basis
    vanished: list[str] = []

    def note_vanished(_part: int, rows: pa.Table) -> None:
        numbers = rows["policy_id"].filter(legs(rows, VANISHED)[0].rows)
        vanished.extend(numbers[: _MOST_NUMBERS_NAMED - len(vanished)].to_pylist())

    with tqdm(total=2, bar_format="{l_bar}{bar}| {remaining} left", disable=None, leave=False) as bar:
        old = _side(options.old, old_basis, old_day, options, bar.update)
        new = _side(options.new, new_basis, day, options, bar.update)
        movement = Movement.from_json(analyse(old, new, note_vanished))
    warn(movement.warnings())
    if count := movement.total[VANISHED].rows:
        named = ", ".join([*map(printable, vanished), *["…"] * (count > len(vanished))])
        warn([f"Policies that vanished from the new file before their term ended: {count}. They are {named}."])
    print("step,policies,sum_assured,amount")
    for step in STEP_LABELS:
        line = movement.total[step]
        policies = f"{line.policies:z.6f}".rstrip("0").rstrip(".")
        print(f"{step},{policies},{line.sum_assured:z.2f},{line.amount:z.2f}")


def _side(path: Path, assumed: Assumed, day: date, options: Namespace, advance: Callable[[float], object]) -> Side:
    basis = parse_portfolio_basis(*assumed)
    with _naming(path):
        found = survey(path, read_options(options, day), keep=True, plans=known_plans(basis))
        refuse_open_questions(found, HINTS)
        if "policy_id" not in found.columns:
            raise refusal("policy_id", f"{no_numbers_message()} Use --map policy_id=HEADER.")

    def name_and_list(problem: Problem) -> None:
        list_bad_row(_in_file(path, problem))

    valuation = OnePass(found, basis, day, name_and_list if options.skip_invalid else None)

    def blocks() -> Iterator[ValuedBlock]:
        with _naming(path):
            for number, (batch, valued) in enumerate(valuation.valued()):
                yield ValuedBlock(number, batch.policies, valued.results(), batch.problems)
                advance(0.99 * len(batch.policies) / found.row_count)
        hints = [answer_hint(question, HINTS) for question in found.questions]
        warn(f"{printable(path.name)}: {message}" for message in (*hints, *valuation.warnings()))

    return Side(assumed, day, found.row_count, blocks(), lambda: valuation.totals.ledger)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """There are two files, so a refusal says which."""
    try:
        yield
    except InputError as error:
        raise InputError(_in_file(path, problem) for problem in error.problems) from None


def _in_file(path: Path, problem: Problem) -> Problem:
    return Problem(None, f"{printable(path.name)}: {problem}")
