"""A close as a report to read and sign."""

from functools import cached_property

from django.utils.translation import gettext as _

from cadangan.psak117.findings import UNLISTED_GROUPS
from cadangan.psak117.period import SettledPeriod
from cadangan.psak117.statements import Accounts, Summary
from reserves.models import Close, Company
from reserves.models.signing import Signed
from reserves.psak117.chain.links import Chain, Link
from reserves.psak117.chain.stored import period_of, summary_of
from reserves.psak117.statements.checks import checks_of
from reserves.psak117.statements.periods import period_name
from reserves.report.checks import Check
from reserves.report.review import Review


class CloseReport(Review):
    """A close with its place in the chain. It has no figures and no checks unless it `is_current`."""

    def __init__(self, close: Close, chain: Chain | None = None) -> None:
        self.chain = chain or Chain(close.opening)
        self.link = self.chain.link_of(close)
        self.close, self.is_current, self.version = self.link.close, self.link.is_current, self.link.version

    @property
    def title(self) -> str:
        return period_title(self.link)

    @property
    def badge(self) -> tuple[str, str]:
        return badge_of(self.link)

    @cached_property
    def checks(self) -> list[Check]:
        return checks_of(self.close) if self.is_current else []

    @cached_property
    def history(self) -> list[Signed]:
        return list(self.close.signatures.all())

    @cached_property
    def company(self) -> str:
        if self.signatures:
            return self.signatures[-1].company
        return Company.current().name or self.chain.opening.series.name

    @property
    def is_unfit(self) -> bool:
        """Whether some policies are in no opening group, which makes the statements unfit to publish."""
        return any(check.key == UNLISTED_GROUPS for check in self.open_checks)

    @property
    def mark(self) -> str:
        """What every printed page and every sheet says about how far the figures can be relied on."""
        stages = {"draft": _("DRAFT, not signed"), "prepared": _("DRAFT, prepared but not approved")}
        stage = stages.get(self.badge[0], self.badge[1])
        return f"{stage} · {_('Unfit to publish')}" if self.is_unfit else stage

    @cached_property
    def period(self) -> SettledPeriod:
        """The findings, the ledger's differences and the portfolios' balances, without the groups."""
        return period_of(self.close)

    @cached_property
    def year(self) -> list[Close]:
        """The closes of the year so far, which end with this one."""
        return self.chain.year_so_far(self.close)

    @cached_property
    def summary(self) -> Summary:
        return summary_of(self.close)

    def accounts(self, *, is_year: bool = False) -> Accounts:
        return Accounts([*map(summary_of, self.year[:-1] if is_year else ()), self.summary])


def period_title(link: Link) -> str:
    """Names a close's period as the chain now has it, which a stale close may not have been measured over."""
    return period_name((link.previous or link.close).date, link.close.date)


def badge_of(link: Link) -> tuple[str, str]:
    """Returns the style and the words of a close's badge: its stage, or else why it has no figures."""
    if link.is_current:
        return link.close.stage, link.close.get_stage_display()
    return link.status.value, str(link.status.label)
