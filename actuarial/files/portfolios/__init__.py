"""A portfolio file in two passes: `survey` finds how it is written, and `Survey.batches` reads its policies."""

from actuarial.files.portfolios.batches import PROBLEM_SCHEMA, Batch, problems_of
from actuarial.files.portfolios.fields import FIELD_LABELS
from actuarial.files.portfolios.findings import Question
from actuarial.files.portfolios.options import ReadOptions
from actuarial.files.portfolios.repeats import RepeatFinder
from actuarial.files.portfolios.surveying import Survey, survey
from actuarial.files.portfolios.template import template_csv

__all__ = [
    "FIELD_LABELS",
    "PROBLEM_SCHEMA",
    "Batch",
    "Question",
    "ReadOptions",
    "RepeatFinder",
    "Survey",
    "problems_of",
    "survey",
    "template_csv",
]
