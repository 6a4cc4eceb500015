"""A portfolio's file as one of the two valuations that a command compares."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path

from actuarial.commands.portfolio_file import HINTS, list_bad_row
from actuarial.commands.shared import warn
from cadangan.importing.portfolios import ReadOptions, Survey, survey
from cadangan.movement import Assumed, Side, ValuedBlock, no_numbers_message
from cadangan.portfolio.one_pass import OnePass
from cadangan.portfolio.reading import answer_hint, known_plans, refuse_open_questions
from cadangan.problems import InputError, Problem, named, naming, printable, refusal
from cadangan.requests.basis import parse_portfolio_basis


def valued_side(
    path: Path,
    assumed: Assumed,
    day: date,
    answers: ReadOptions,
    skip_invalid: bool,
    advance: Callable[[float], object],
    no_numbers: Callable[[], str] = no_numbers_message,
) -> Side:
    """Values the file as its blocks are read, and then prints its warnings. Every message has the file's name."""
    basis = parse_portfolio_basis(*assumed)
    with naming(path.name):
        # Holding the rows of two files takes 200 MB more, which only a workbook is slow enough to be worth.
        keep = path.suffix.lower() in (".xlsx", ".xls", ".ods")
        found = survey(path, replace(answers, extract_date=day), keep=keep, plans=known_plans(basis))
        refuse_open_questions(found, HINTS)
        if "policy_id" not in found.columns:
            raise refusal("policy_id", f"{no_numbers()} Use --map policy_id=HEADER.")

    def name_and_list(problem: Problem) -> None:
        list_bad_row(named(path.name, problem))

    hints, totals = [answer_hint(question, HINTS) for question in found.questions], []

    def blocks(found: Survey) -> Iterator[ValuedBlock]:
        """Only this holds the survey, so the file's rows leave memory after its last block."""
        valuation = OnePass(found, basis, day, name_and_list if skip_invalid else None)
        try:
            for number, (batch, valued) in enumerate(valuation.valued()):
                yield ValuedBlock(number, batch.policies, valued.results(), batch.problems)
                advance(0.99 * len(batch.policies) / found.most_rows)
        except InputError as error:
            cures = hints + ["Correct them, or value the others with --skip-invalid."] * (not skip_invalid)
            problems = [*error.problems, *(Problem(None, cure) for cure in cures)]
            raise InputError(named(path.name, problem) for problem in problems) from None
        totals.append(valuation.totals)
        past_term = valuation.totals.past_term_warnings({*found.columns, *found.options.constants})
        warn(f"{printable(path.name)}: {message}" for message in (*hints, *valuation.warnings(), *past_term))

    return Side(assumed, day, found.most_rows, blocks(found), lambda: totals[0].booked_totals)
