"""The sample insurer's invented PSAK 117 opening, as its actuary would have brought it from an earlier system."""

from typing import Any

from reserves.psak117.opening.proposing import EARLIEST_YEAR, group_name

CHOICES: dict[str, Any] = {"oci": ["ANUITAS", "PENSIUN", "SH20", "WARIS"], "confidence": 0.75}

# The years of issue of each plan's groups, and the rate that they locked in. This year's take the opening's curve.
_COHORTS: tuple[tuple[int, int, dict[str, Any]], ...] = (
    (EARLIEST_YEAR, 2023, {"discount": 0.068, "discount_date": "2023-12-31"}),
    (2024, 2024, {"discount": 0.069, "discount_date": "2024-06-30"}),
    (2025, 2025, {"discount": 0.067, "discount_date": "2025-06-30"}),
    (2026, 2026, {}),
)
# Each group's CSM in millions, or its loss if that is negative. They are in line with what a month's sales add.
# Then the unamortised acquisition and the CSM of the reinsurance held, as shares of that.
_MARGINS = {
    "BEA18": ((2450, 735, 905, 790), 0.5, 0),
    "DWI": ((2870, 760, 940, 845), 0.7, 0),
    "JW": ((1480, 415, 545, 505), 0.4, -0.1),
    "ROP15": ((690, 195, 235, 205), 0.7, -0.04),
    "SH20": ((3920, 650, 745, 630), 0.5, -0.015),
    "WARIS": ((3350, 880, 1010, 870), 0.3, -0.005),
    "PENSIUN": ((5240, 1410, 1580, 1390), 0.1, 0),
    "ANUITAS": ((-1260, 265, 305, 255), 0.2, 0),
    "AJK-KPR": ((365, 145, 185, 170), 0.6, 0.5),
    "AJK-MIKRO": ((0.1, 1.2, 4.6, 11), 2, 0.9),
}


def groups() -> list[dict[str, Any]]:
    """Lists every policy issued by the opening. Each plan is its own portfolio."""
    found = []
    for plan, (margins, acquisition, ceded) in sorted(_MARGINS.items()):
        for (first, last, lock), millions in zip(_COHORTS, margins, strict=True):
            margin = round(millions * 1e6)
            group: dict[str, Any] = {"group": group_name(plan, first, last), "plans": [plan], "issued": [first, last]}
            group |= {"csm": margin, "acquisition": round(acquisition * margin)} if margin > 0 else {"loss": -margin}
            found.append(group | lock | ({"ceded": {"csm": round(ceded * margin)}} if ceded else {}))
    return found
