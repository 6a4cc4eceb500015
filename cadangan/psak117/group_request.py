"""One opening group as users write it."""

import datetime
from dataclasses import replace
from typing import Any

from cadangan.engine.assumptions.basis import plan_key
from cadangan.engine.assumptions.curves import Curve
from cadangan.engine.contracts.portfolio_columns import LARGEST_AMOUNT
from cadangan.engine.products import PRODUCTS
from cadangan.i18n import format_date
from cadangan.i18n import gettext as _
from cadangan.problems import Problem, choices_hint, printable
from cadangan.psak117.cells import Plans, PlanTerms
from cadangan.psak117.groups import is_reserved
from cadangan.psak117.opening import OpeningGroup
from cadangan.requests.best_estimate import CurveFinder, parse_discount
from cadangan.requests.reading import Fields, is_finite_number

GROUP_KEYS = (
    *("group", "plans", "issued", "csm", "loss", "fair_value", "acquisition"),
    *("discount", "discount_date", "ceded"),
)
LONGEST_NAME = 100
_MOST_PLANS_NAMED = 20


def parse_group(
    data: object, date: datetime.date, plans: Plans, find_curve: CurveFinder, problems: list[Problem]
) -> OpeningGroup | None:
    """Adds what is wrong to `problems`. It gives a group whenever it can tell which policies are meant."""
    fields = Fields(data, "opening", GROUP_KEYS, problems)
    fields.require("group", "plans", "issued")
    name, own_plans, years = _name(fields, date), _plans(fields, plans), _years(fields, date)
    amounts = _amounts(fields)
    if own_plans and own_plans[0].model != "general":
        message = _("Premium allocation works out a group's balances from its policies. Leave this out.")
        keys = (key.replace("ceded_", "ceded.") for key, amount in amounts.items() if amount or key == "fair_value")
        problems += (Problem(key, message) for key in keys)
    curve, locked_on = _curve(fields, date, find_curve)
    if not (name and own_plans and years):
        return None
    codes = tuple(plan.code for plan in own_plans)
    return OpeningGroup(name, codes, *years, discount=curve, discount_date=locked_on, **amounts)


def _name(fields: Fields, date: datetime.date) -> str:
    if (given := fields.data.get("group")) is None:
        return ""
    name = " ".join(given.split()) if isinstance(given, str) else ""
    if not (0 < len(name) <= LONGEST_NAME and name.isprintable()):
        message = _("Name this group, in at most %(most)s letters, digits and signs.")
        fields.refuse("group", message % {"most": LONGEST_NAME})
    elif is_reserved(name, date):
        message = _(
            "This name is kept for the groups that a close makes. Theirs end in /ceded, in a year and /opening, or in "
            "a year that ends after the opening and /onerous, /resilient or /other. Choose another."
        )
        fields.refuse("group", message)
    return name


def _plans(fields: Fields, plans: Plans) -> list[PlanTerms]:
    if (given := fields.data.get("plans")) is None:
        return []
    if not (isinstance(given, list | tuple) and given and all(isinstance(code, str) for code in given)):
        fields.refuse("plans", _("Give a list of one or more plans' codes."))
        return []
    if unknown := [code for code in given if plan_key(code) not in plans]:
        codes = [printable(plan.code) for key, plan in plans.items() if key not in PRODUCTS] or list(PRODUCTS)
        message = _(
            "The opening's basis has no plan of this code. Add the plan to that basis, even if its policies are "
            "reported later. For policies without a plan, give their product."
        )
        hint = f" {choices_hint(unknown[0], codes)}" if len(codes) <= _MOST_PLANS_NAMED else ""
        fields.problems.append(Problem("plans", message + hint, value=", ".join(unknown)))
        return []
    found = [plans[key] for key in dict.fromkeys(map(plan_key, given))]
    if other := next((plan for plan in found if plan.portfolio != found[0].portfolio), None):
        message = _(
            "A group lies within one portfolio, but plan %(first)s is in %(one)s and plan %(second)s in %(other)s. "
            "Split the group, or give both plans one portfolio in the basis."
        )
        names = {"first": found[0].code, "one": found[0].portfolio, "second": other.code, "other": other.portfolio}
        fields.problems.append(Problem("plans", message % {place: printable(name) for place, name in names.items()}))
    return found


def _years(fields: Fields, date: datetime.date) -> tuple[int, int] | None:
    if (given := fields.data.get("issued")) is None:
        return None
    is_pair = isinstance(given, list | tuple) and len(given) == 2
    if not (is_pair and all(is_finite_number(year) and year % 1 == 0 and 0 <= year <= 9999 for year in given)):
        fields.refuse("issued", _("Give the first and the last year of issue, as two whole numbers."))
    elif given[0] > given[1]:
        fields.refuse("issued", _("The first year of issue is after the last. Swap them."))
    elif given[0] > date.year:
        message = _("An opening group holds policies issued by %(date)s. Give a first year no later than that.")
        fields.refuse("issued", message % {"date": format_date(date)})
    else:
        return int(given[0]), int(given[1])
    return None


def _amounts(fields: Fields) -> dict[str, Any]:
    """Gives the amounts that are there, by their names in an `OpeningGroup`."""
    found = {key: _amount(fields, key) for key in ("csm", "loss", "acquisition")}
    found["fair_value"] = _amount(fields, "fair_value", may_be_negative=True)
    if found["csm"] and found["loss"]:
        message = _("A group cannot have both a CSM and a loss. Give the larger less the smaller, and 0 for the other.")
        fields.refuse("loss", message)
    if found["fair_value"] is not None and (found["csm"] or found["loss"]):
        fields.refuse("fair_value", _("A fair value gives the CSM or the loss. Give it, or them, but not both."))
    if fields.data.get("ceded") is not None:
        twin = Fields(fields.data["ceded"], "ceded", ("csm", "loss"), [])
        found |= {"ceded_csm": _amount(twin, "csm", may_be_negative=True), "ceded_loss": _amount(twin, "loss")}
        fields.problems += (
            replace(one, field=f"ceded.{one.field}") if twin.is_object else one for one in twin.problems
        )
    return {key: amount for key, amount in found.items() if amount is not None}


def _amount(fields: Fields, key: str, *, may_be_negative: bool = False) -> float | None:
    if may_be_negative:
        return fields.checked(key, lambda one: abs(one) < LARGEST_AMOUNT, _("Give a number of at most 18 digits."))
    message = _("Give an amount of 0 or more, with at most 18 digits.")
    return fields.checked(key, lambda one: 0 <= one < LARGEST_AMOUNT, message)


def _curve(fields: Fields, date: datetime.date, find_curve: CurveFinder) -> tuple[Curve | None, datetime.date | None]:
    own = Fields({"discount": fields.data.get("discount")}, "opening", GROUP_KEYS, [])
    curve, locked_on = parse_discount(own, find_curve), fields.date("discount_date")
    fields.problems += (replace(one, field="discount") for one in own.problems)
    has_curve, has_date = (fields.data.get(key) is not None for key in ("discount", "discount_date"))
    too_late = _("This curve is dated after the opening, %(date)s. Give the one that the group locked in by then.")
    if locked_on and locked_on > date:
        fields.refuse("discount_date", too_late % {"date": format_date(date)})
    elif curve and curve.date and curve.date > date:
        fields.refuse("discount", too_late % {"date": format_date(date)})
    elif has_curve and not has_date:
        fields.refuse("discount_date", _("A locked curve needs the date on which it was locked in. Fill it in."))
    elif has_date and not has_curve:
        fields.refuse(
            "discount", _("The date is that of a locked curve. Give the curve or its rate, or drop the date.")
        )
    return curve, locked_on
