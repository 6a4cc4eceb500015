"""What makes a policy valid on any basis. Forms, commands, uploads and the API all come through here."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields

import numpy as np

from cadangan.engine import policies as codes
from cadangan.engine.arrays import Bools, Floats
from cadangan.engine.policies import Policies
from cadangan.i18n import gettext as _

POLICY_FIELDS = tuple(field.name for field in fields(Policies))
LONGEST_TERM = 1000  # extracts write 999 for "for life"
LARGEST_AMOUNT = 1e18
LARGEST_COUNT = 1e12

Numbers = Mapping[str, Floats]


@dataclass(frozen=True)
class Fault:
    """One rule, and the rows that break it."""

    field: str
    rows: Bools
    message: str


def policy_faults(given: Numbers) -> list[Fault]:
    """The rules broken. `given` has a float column for each of POLICY_FIELDS: codes for words, NaN where empty."""
    rules = (*_missing(given), *_life_rules(given), *_amount_rules(given), *_term_rules(given))
    return [fault for fault in rules if fault.rows.any()]


def count_faults(count: Floats) -> list[Fault]:
    rows = (count < 0) | (count > LARGEST_COUNT)
    return [Fault("count", rows, _("Give the number of policies on this row: 0 or more."))] if rows.any() else []


def checked_policies(given: Numbers) -> Policies:
    """Fill in the defaults of rows that have no fault."""

    def whole(field: str, default: int, dtype: type = np.int16) -> np.ndarray:
        return np.where(np.isnan(given[field]), default, given[field]).astype(dtype)

    maturity = _own_maturity(given)
    return Policies(
        product=given["product"].astype(np.int8),
        age=given["age"].astype(np.int16),
        sex=given["sex"].astype(np.int8),
        second_age=whole("second_age", codes.NO_LIFE),
        second_sex=whole("second_sex", codes.NO_LIFE, np.int8),
        sum_assured=given["sum_assured"],
        maturity_benefit=np.where(np.isnan(maturity), _usual_maturity(given), maturity),
        term=whole("term", 0),
        premium_term=whole("premium_term", 0),
        premium_frequency=whole("premium_frequency", 1, np.int8),
    )


def _own_maturity(given: Numbers) -> Floats:
    """Extracts write 0 for whole life, which has no maturity date, to mean that there is none."""
    maturity = given["maturity_benefit"]
    return np.where((given["product"] == codes.WHOLE_LIFE) & (maturity == 0), np.nan, maturity)


def _usual_maturity(given: Numbers) -> Floats:
    return np.where(given["product"] == codes.TERM, 0.0, given["sum_assured"])


def _not_whole_between(values: Floats, lowest: int, highest: int) -> Bools:
    return (values < lowest) | (values > highest) | (values > np.floor(values))


def _missing(given: Numbers) -> Iterator[Fault]:
    for field in ("product", "age", "sex", "sum_assured"):
        yield Fault(field, np.isnan(given[field]), _("This is required. Fill it in."))
    has_term = given["product"] < codes.WHOLE_LIFE
    yield Fault("term", has_term & np.isnan(given["term"]), _("Give the term in years; only whole life has none."))


def _life_rules(given: Numbers) -> Iterator[Fault]:
    message = _("Give the age at issue in whole years, inside the mortality table (0 to %(oldest)s at most).")
    for field in ("age", "second_age"):
        rows = _not_whole_between(given[field], 0, codes.OLDEST_ISSUE_AGE)
        yield Fault(field, rows, message % {"oldest": codes.OLDEST_ISSUE_AGE})
    no_age, no_sex = np.isnan(given["second_age"]), np.isnan(given["second_sex"])
    message = _("A second life needs both an age and a sex. Give both, or neither.")
    yield Fault("second_age", no_age & ~no_sex, message)
    yield Fault("second_sex", no_sex & ~no_age, message)


def _amount_rules(given: Numbers) -> Iterator[Fault]:
    assured, maturity = given["sum_assured"], _own_maturity(given)
    endowment = given["product"] == codes.ENDOWMENT
    message = _("Give an amount above 0 and below 10^18.")
    yield Fault("sum_assured", (assured <= 0) | (assured >= LARGEST_AMOUNT), message)
    yield Fault("maturity_benefit", endowment & ((maturity <= 0) | (maturity >= LARGEST_AMOUNT)), message)
    yield Fault(
        "maturity_benefit",
        ~endowment & ~np.isnan(maturity + assured + given["product"]) & (maturity != _usual_maturity(given)),
        _("Only an endowment has a maturity benefit of its own. Leave it empty, or change the product."),
    )


def _term_rules(given: Numbers) -> Iterator[Fault]:
    term, premium_term, frequency = given["term"], given["premium_term"], given["premium_frequency"]
    whole_life = given["product"] == codes.WHOLE_LIFE
    message = _("Give a whole number of years, from 1 to %(longest)s.") % {"longest": LONGEST_TERM}
    yield Fault("term", _not_whole_between(term, 1, LONGEST_TERM) & ~(whole_life & (term == 0)), message)
    bad_premium_term = _not_whole_between(premium_term, 1, LONGEST_TERM)
    yield Fault("premium_term", bad_premium_term, message)
    yield Fault(
        "premium_term",
        ~whole_life & ~bad_premium_term & (term >= 1) & (premium_term > term),
        _("The premium term is longer than the term. Shorten it, or lengthen the term."),
    )
    yield Fault(
        "premium_frequency",
        ~np.isnan(frequency) & ~np.isin(frequency, list(codes.FREQUENCY_LABELS)),
        _("Give 1, 2, 4 or 12 premiums a year, or continuous."),
    )
