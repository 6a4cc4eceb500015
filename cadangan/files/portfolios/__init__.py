"""A portfolio file in two passes: `survey` finds how it is written, and `Survey.batches` reads its policies."""

from cadangan.files.portfolios.batches import PROBLEM_SCHEMA, Batch, problems_of
from cadangan.files.portfolios.fields import FIELD_LABELS
from cadangan.files.portfolios.findings import Question
from cadangan.files.portfolios.first_pass import survey
from cadangan.files.portfolios.options import ReadOptions, Remembered
from cadangan.files.portfolios.plan_codes import KnownPlans
from cadangan.files.portfolios.repeats import RepeatFinder
from cadangan.files.portfolios.surveying import Survey
from cadangan.files.portfolios.template import template_csv

__all__ = [
    "FIELD_LABELS",
    "PROBLEM_SCHEMA",
    "Batch",
    "KnownPlans",
    "Question",
    "ReadOptions",
    "Remembered",
    "RepeatFinder",
    "Survey",
    "problems_of",
    "survey",
    "template_csv",
]
