"""The columns of the spreadsheet, and an opening group as a row of them."""

import datetime
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from cadangan.movement.roll_forward import portfolio_label
from reserves.psak117.opening.overview import GroupJson

CURVE_IN_PLACE = gettext_noop("The curve given through the API")


class Column(NamedTuple):
    label: str
    kind: Literal["text", "year", "count", "amount", "rate", "date"]
    about: str = ""  # how to fill it in; a column without this is only for reading
    spellings: tuple[str, ...] = ()  # other headers that people give it, squashed


COLUMNS = {
    "group": Column(
        gettext_noop("Group"),
        "text",
        gettext_noop("Any name, different for each group."),
        ("name", "nama", "groupname", "namakelompok", "grup", "openinggroup", "kelompokpembukaan"),
    ),
    "plans": Column(
        gettext_noop("Plans"),
        "text",
        gettext_noop("Codes of one portfolio, with commas between. For policies without a plan, give the product."),
        ("plan", "plancodes", "kodeplan"),
    ),
    "first_year": Column(
        gettext_noop("First year of issue"),
        "year",
        gettext_noop("An early year also takes in older policies that are reinstated or reported late."),
        ("from", "dari", "tahunpertama", "tahunawal"),
    ),
    "last_year": Column(
        gettext_noop("Last year of issue"),
        "year",
        gettext_noop("Only business from before 2024 may share a group with other years."),
        ("to", "sampai", "tahunterakhir", "tahunakhir"),
    ),
    "portfolio": Column(gettext_noop("PSAK 117 portfolio"), "text"),
    "model": Column(gettext_noop("PSAK 117 model"), "text"),
    "policies": Column(gettext_noop("Policies"), "count"),
    "future_cash_flows": Column(gettext_noop("Future cash flows"), "amount"),
    "risk_adjustment": Column(gettext_noop("Risk adjustment"), "amount"),
    "fulfilment_cash_flows": Column(gettext_noop("Fulfilment cash flows"), "amount"),
    "ceded_fulfilment_cash_flows": Column(gettext_noop("Fulfilment cash flows of reinsurance held"), "amount"),
    "csm": Column(
        gettext_noop("CSM"),
        "amount",
        gettext_noop("The profit that is not yet earned on the opening date. Give one of CSM, loss and fair value."),
        ("contractualservicemargin", "marjinjasakontraktual", "marginjasakontraktual"),
    ),
    "loss": Column(
        gettext_noop("Loss component"),
        "amount",
        gettext_noop("Of a group that is onerous on the opening date, with no minus sign."),
        ("kerugian",),
    ),
    "fair_value": Column(
        gettext_noop("Fair value"),
        "amount",
        gettext_noop("Its excess over the fulfilment cash flows becomes the CSM, and a shortfall becomes the loss."),
    ),
    "acquisition": Column(
        gettext_noop("Unamortised acquisition"),
        "amount",
        gettext_noop("Acquisition costs that were paid but are not yet expensed."),
        ("unamortizedacquisition", "akuisisi"),
    ),
    "rate": Column(
        gettext_noop("Locked rate"),
        "rate",
        gettext_noop("A flat rate, as in 7%. Without a rate or a curve, a group locks in the opening valuation's."),
        ("discount", "discountrate"),
    ),
    "curve": Column(
        gettext_noop("Locked curve"),
        "text",
        gettext_noop("In place of a rate: the slug or the name of a stored curve. It takes no spread."),
        ("kurva",),
    ),
    "discount_date": Column(
        gettext_noop("Locked on"),
        "date",
        gettext_noop("The date of that rate or curve, no later than the opening. A stored curve has its own."),
    ),
    "ceded_csm": Column(
        gettext_noop("CSM of reinsurance held"),
        "amount",
        gettext_noop("The net cost of the group's reinsurance that is still to come. A net gain is negative."),
    ),
    "ceded_loss": Column(
        gettext_noop("Loss-recovery component"),
        "amount",
        gettext_noop("The part of the group's loss that its reinsurers bear."),
    ),
}
ENTERED = tuple(name for name, column in COLUMNS.items() if column.about)
REQUIRED = ("group", "plans", "first_year", "last_year")
_PLAIN = ("group", "csm", "loss", "fair_value", "acquisition")


def row_of(group: GroupJson) -> dict[str, Any]:
    """Gives the cells that a valid group fills, in the order of the columns."""
    discount, day, ceded = group.get("discount"), group.get("discount_date"), group.get("ceded") or {}
    cells = {name: group.get(name) for name in _PLAIN} | {
        "plans": ", ".join(map(portfolio_label, group["plans"])),
        "first_year": int(group["issued"][0]),
        "last_year": int(group["issued"][1]),
        "rate": discount if isinstance(discount, int | float) else None,
        "curve": _(CURVE_IN_PLACE)
        if isinstance(discount, Mapping)
        else discount
        if isinstance(discount, str)
        else None,
        "discount_date": day and datetime.date.fromisoformat(day),
        "ceded_csm": ceded.get("csm"),
        "ceded_loss": ceded.get("loss"),
    }
    return {name: cells[name] for name in ENTERED if cells[name] is not None}


def group_of(cells: Mapping[str, Any]) -> dict[str, Any]:
    """Makes a group from the cells that were read, of which `plans` is a list and the date is text."""
    years = [cells.get("first_year"), cells.get("last_year")]
    group = {name: cells.get(name) for name in (*_PLAIN, "plans", "discount_date")} | {
        "issued": None if None in years else years,
        "discount": cells.get("rate", cells.get("curve")),
        "ceded": {key: cells[f"ceded_{key}"] for key in ("csm", "loss") if f"ceded_{key}" in cells} or None,
    }
    return {key: value for key, value in group.items() if value is not None}
