"""Numbers as people type them into forms, in either language's convention, and back again."""

import math
from decimal import Decimal

from django.utils.translation import gettext as _

from cadangan.files.values.numbers import read_numbers
from cadangan.i18n import format_number, uses_decimal_comma
from cadangan.problems import refusal


def read_typed(text: str, *, exponent: int = 0, has_thousands: bool = True) -> float:
    """The number times 10^exponent. Without `has_thousands`, 5.125 and 5,125 can only mean five and an eighth."""
    reading = read_numbers([text], None if has_thousands else "," if "," in text else ".")
    if reading.ambiguous and has_thousands:
        whole = text.replace(".", "").replace(",", "")
        message = _("This could mean %(whole)s or %(fraction)s. Which is it? Type one of those.")
        raise refusal(None, message % {"whole": whole, "fraction": text + "0"})
    value = float(reading.values[0])
    if math.isnan(value):
        raise refusal(None, _("Give a finite number."))
    # Through Decimal, so that 5.75% is exactly the 0.0575 that a program would send.
    return float(Decimal(repr(value)).scaleb(exponent))


def as_typed(value: float, *, exponent: int = 0, has_thousands: bool = True) -> str:
    """Text that `read_typed` turns back into `value` in any language, without a question."""
    number = Decimal(repr(value)).scaleb(-exponent).normalize()
    if has_thousands and number >= 1_000_000 and number == int(number):
        return format_number(int(number), 0)
    text = f"{number:f}"
    if has_thousands and len(text.partition(".")[2]) == 3:
        text += "0"
    return text.replace(".", ",") if uses_decimal_comma() else text
