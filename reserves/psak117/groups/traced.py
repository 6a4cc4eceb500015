"""One group of a close, as its pages and the API find it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext as _

from actuarial.web.tables import quantity
from cadangan.engine.assumptions.psak117 import MODELS
from cadangan.movement.roll_forward import portfolio_label
from cadangan.psak117.groups import KIND_LABELS
from cadangan.psak117.period import GroupPeriod
from reserves.models import Close
from reserves.psak117.chain import stored


def page_url(route: str, close: Close, name: str, **query: str) -> str:
    """Returns the address of one of a group's pages."""
    return reverse(route, args=[close.pk], query={"name": name, **query})


@dataclass(frozen=True)
class TracedGroup:
    close: Close
    period: GroupPeriod

    @classmethod
    def named(cls, close: Close, name: str) -> Self:
        # PostgreSQL cannot even look for a text with a NUL.
        if "\0" in name or not (period := stored.group_of(close, name)):
            raise Http404
        return cls(close, period)

    @property
    def name(self) -> str:
        return self.period.group.name

    @property
    def is_general(self) -> bool:
        return self.period.group.model == "general"

    @cached_property
    def other_side(self) -> GroupPeriod | None:
        """A twin's group, or a group's twin if it has one."""
        group = self.period.group
        return stored.group_of(self.close, group.issued_name if group.is_ceded else group.twin.name)

    @property
    def issued(self) -> GroupPeriod:
        """A twin's group, or else the group itself."""
        if not self.period.group.is_ceded:
            return self.period
        assert self.other_side is not None
        return self.other_side

    @cached_property
    def cells(self) -> list[stored.GroupCell]:
        return stored.cells_of(self.close, self.period.group.issued_name)

    @property
    def facts(self) -> list[tuple[str, str]]:
        group = self.period.group
        facts = [
            (_("Portfolio"), portfolio_label(group.portfolio)),
            (_("Model"), _(MODELS[group.model])),
            (_("Kind of group"), _(KIND_LABELS[group.kind])),
        ]
        return facts if group.is_ceded else [*facts, (_("Policies in force"), quantity(self.period.policies))]

    def url(self, route: str, **query: str) -> str:
        return page_url(route, self.close, self.name, **query)
