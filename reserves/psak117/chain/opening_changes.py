"""What has changed in an opening, in the words of the activity log."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from actuarial.web.tables import money
from cadangan.i18n import format_number
from cadangan.movement.roll_forward import portfolio_label
from reserves.models import Opening


def changes_between(before: Opening, after: Opening) -> Iterator[tuple[object, object, object]]:
    old, new = _in_words(before), _in_words(after)
    return ((label, old.get(label), new.get(label)) for label in old | new)


def _in_words(opening: Opening) -> dict[str, object]:
    return {
        _("Discount the coverage units"): opening.discount_units,
        _("Cushion"): format_number(opening.cushion),
        _("Other comprehensive income"): ", ".join(map(portfolio_label, opening.oci)),
        _("Confidence level"): opening.confidence and _as_percent(opening.confidence),
        **{f"“{one['group']}”": _group_in_words(one) for one in opening.groups},
    }


def _group_in_words(group: dict[str, Any]) -> str:
    ceded = group.get("ceded") or {}
    amounts = {
        _("CSM"): group.get("csm"),
        _("Loss component"): group.get("loss"),
        _("Fair value"): group.get("fair_value"),
        _("Unamortised acquisition"): group.get("acquisition"),
        _("CSM of reinsurance held"): ceded.get("csm"),
        _("Loss-recovery component"): ceded.get("loss"),
    }
    given = (f"{label} {money(amount)}" for label, amount in amounts.items() if amount)
    words = [", ".join(map(str, group["plans"])), "–".join(map(str, group["issued"])), *given]
    if (curve := group.get("discount")) is not None:
        name = _as_percent(curve) if isinstance(curve, int | float) else curve
        words.append(f"{_('Locked curve')} {name} ({group['discount_date']})")
    return "; ".join(words)


def _as_percent(fraction: float) -> str:
    return f"{format_number(100 * fraction)}%"
