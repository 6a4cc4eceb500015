"""What is learnt about a portfolio file while its batches go by."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np

from cadangan.engine.basis import Basis, plan_key
from cadangan.files.policy_table import plan_codes_of
from cadangan.files.portfolios import Batch, KnownPlans, Question, RepeatFinder, Survey
from cadangan.i18n import format_number
from cadangan.i18n import gettext as _
from cadangan.problems import InputError, Problem, printable


def answer_hint(question: Question, hints: Mapping[str, str]) -> str:
    """The question, and how to answer it. `hints` says how the caller's users set each reading option."""
    answers = "|".join(value for value, _label in question.choices if value) or "VALUE"
    hint = hints.get(question.option, "").format(
        field=question.field, code=printable(question.code or ""), answer=answers
    )
    return f"{question.message} {hint}".strip()


def refuse_open_questions(survey: Survey, hints: Mapping[str, str]) -> None:
    """For callers that cannot stop to ask."""
    if not survey.ready:
        raise InputError(Problem(question.field, answer_hint(question, hints)) for question in survey.questions)


def known_plans(basis: Basis) -> KnownPlans:
    return {plan_key(plan.code): plan.terms.keys() for plan in basis.plans}


class CodeCount(NamedTuple):
    policies: float
    rows_without_product: int


class ControlTotals:
    def __init__(self) -> None:
        self.good_rows = self.bad_rows = 0
        self.policies = self.sum_assured = 0.0
        self.plans: dict[str, CodeCount] = {}
        self._repeats = RepeatFinder()

    def add(self, batch: Batch) -> None:
        count = batch.policies["count"].to_numpy()
        self.good_rows += len(count)
        self.bad_rows += batch.bad_rows
        self.policies += float(count.sum())
        self.sum_assured += float(np.nansum(count * batch.policies["sum_assured"].to_numpy()))
        codes, code = plan_codes_of(batch.policies)
        lacking = np.bincount(code, batch.policies["product"].is_null().to_numpy(), len(codes))
        for name, policies, rows, without in zip(
            codes, np.bincount(code, count, len(codes)), np.bincount(code, minlength=len(codes)), lacking, strict=True
        ):
            if name and rows:
                before = self.plans.get(name, CodeCount(0, 0))
                self.plans[name] = CodeCount(
                    before.policies + float(policies), before.rows_without_product + int(without)
                )
        self._repeats.add(batch.policies)

    def warnings(self) -> list[str]:
        repeated, examples = self._repeats.repeats()
        if not repeated:
            return []
        message = _(
            "Rows that repeat an earlier policy number: %(count)s. All are kept, so check that no policy is counted "
            "twice. These rows share a number: %(rows)s."
        )
        rows = "; ".join(", ".join(map(str, rows)) for rows in examples)
        return [message % {"count": format_number(repeated, 0), "rows": rows}]


@dataclass(frozen=True)
class Reading:
    """How a file was understood. A stored format, which leaves out what is not known yet."""

    sheets: Sequence[str] = ()
    sheet: str | None = None
    headers: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)  # field to header
    ignored: Sequence[str] = ()
    conventions: Sequence[str] = ()
    warnings: Sequence[str] = ()
    questions: Sequence[Question] = ()
    rows: int = 0
    good_rows: int = 0
    bad_rows: int = 0
    policies: float = 0
    sum_assured: float = 0
    plans: Mapping[str, CodeCount] = field(default_factory=dict)  # by their code in the file
    kept: Sequence[str] = ()  # the headers of the columns kept to group by
    repeated_rows: int | None = None  # that repeat an earlier policy number; release 1.0 did not store it
    is_surveyed: bool = False  # so `rows` is known
    is_complete: bool = False  # no question blocked it, so the other totals are known too

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        questions = tuple(Question(**question) for question in data.get("questions", ()))
        plans = {code: CodeCount(*counts) for code, counts in sorted(data.get("plans", {}).items())}
        return cls(
            **{**data, "questions": questions, "plans": plans},
            is_surveyed="rows" in data,
            is_complete="good_rows" in data,
        )


def reading_json(survey: Survey, controls: ControlTotals | None) -> dict[str, Any]:
    findings = ("sheets", "sheet", "headers", "columns", "ignored", "conventions", "warnings")
    reading = {name: getattr(survey, name) for name in findings}
    reading |= {"rows": survey.row_count, "questions": [asdict(question) for question in survey.questions]}
    if controls:
        reading |= {
            name: getattr(controls, name) for name in ("good_rows", "bad_rows", "policies", "sum_assured", "plans")
        }
        reading["warnings"] = [*survey.warnings, *controls.warnings()]
    return reading
