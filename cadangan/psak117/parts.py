"""The five parts into which every flow and present value is split."""

from typing import NamedTuple

from cadangan.i18n import gettext_noop


class Parts(NamedTuple):
    """Amounts by part. Premiums come in and the others go out, but none carries a sign for that.

    >>> Parts(premiums=900, service=500, investment=100, risk=120).total
    -180.0
    """

    premiums: float = 0.0
    investment: float = 0.0
    service: float = 0.0
    acquisition: float = 0.0
    risk: float = 0.0

    @property
    def cash(self) -> float:
        """What goes out less what comes in, without the risk."""
        return self.investment + self.service + self.acquisition - self.premiums

    @property
    def total(self) -> float:
        return self.cash + self.risk

    @property
    def served(self) -> float:
        return self.service + self.risk

    def plus(self, other: "Parts") -> "Parts":
        return Parts(*(own + added for own, added in zip(self, other, strict=True)))

    def less(self, other: "Parts") -> "Parts":
        return Parts(*(own - taken for own, taken in zip(self, other, strict=True)))


NOTHING = Parts()
PARTS = Parts._fields
PART_LABELS = {
    "premiums": gettext_noop("Premiums"),
    "investment": gettext_noop("Investment component"),
    "service": gettext_noop("Claims and expenses"),
    "acquisition": gettext_noop("Acquisition"),
    "risk": gettext_noop("Risk adjustment"),
}
