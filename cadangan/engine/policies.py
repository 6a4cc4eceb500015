"""Policies as columns. The integer codes are stored with portfolios: append to them, never reorder."""

from dataclasses import dataclass

from cadangan.engine.arrays import Dates, Floats, Ints, Rows
from cadangan.i18n import gettext_noop

PRODUCT_LABELS = {
    "term": gettext_noop("Term insurance"),
    "pure_endowment": gettext_noop("Pure endowment"),
    "endowment": gettext_noop("Endowment"),
    "whole_life": gettext_noop("Whole life"),
}
PRODUCTS = tuple(PRODUCT_LABELS)
TERM, PURE_ENDOWMENT, ENDOWMENT, WHOLE_LIFE = range(len(PRODUCTS))

SEX_LABELS = {"M": gettext_noop("Male"), "F": gettext_noop("Female")}
SEXES = tuple(SEX_LABELS)
NO_LIFE = -1

CONTINUOUS = 0
FREQUENCY_LABELS = {
    1: gettext_noop("Yearly"),
    2: gettext_noop("Half-yearly"),
    4: gettext_noop("Quarterly"),
    12: gettext_noop("Monthly"),
    CONTINUOUS: gettext_noop("Continuous"),
}

# The first four are what a file's status column can say; the date and the basis decide the others.
STATE_LABELS = {
    "in_force": gettext_noop("In force"),
    "lapsed": gettext_noop("Lapsed"),
    "surrendered": gettext_noop("Surrendered"),
    "terminated": gettext_noop("Terminated"),
    "expired": gettext_noop("Expired"),
    "not_started": gettext_noop("Not started"),
    "not_valued": gettext_noop("Not valued"),
}
STATES = tuple(STATE_LABELS)
IN_FORCE, LAPSED, SURRENDERED, TERMINATED, EXPIRED, NOT_STARTED, NOT_VALUED = range(len(STATES))
STATUSES = STATES[:EXPIRED]

OLDEST_ISSUE_AGE = 130


@dataclass(frozen=True)
class Policies(Rows):
    """Checked contract terms; `policy_rules.checked_policies` makes them."""

    product: Ints
    age: Ints
    sex: Ints
    second_age: Ints  # NO_LIFE for a single life
    second_sex: Ints  # NO_LIFE for a single life
    sum_assured: Floats
    maturity_benefit: Floats  # what year n pays, whatever the product
    term: Ints  # 0 if not given, which only whole life allows
    premium_term: Ints  # 0 for the whole term
    premium_frequency: Ints

    def __len__(self) -> int:
        return len(self.product)


@dataclass(frozen=True)
class Book(Rows):
    """Policies that were sold: their terms, when, how many of each, and whether they still stand."""

    policies: Policies
    issue_date: Dates  # datetime64[D]
    count: Floats
    status: Ints  # index into STATUSES

    def __len__(self) -> int:
        return len(self.policies)
