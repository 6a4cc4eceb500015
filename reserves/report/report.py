"""A finished valuation as a report, and what a section of it declares. `reserves.registration` lists the sections."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from django.http import HttpResponseBase
from django.urls import URLPattern

from reserves.jobs.registry import JobKind
from reserves.models import Analysis, Company, Job, Valuation
from reserves.models.signing import Signed
from reserves.report import groups
from reserves.report.baseline import BaselineName, Change, change_since
from reserves.report.checks import Check
from reserves.report.counting import ValuationCounting, counting_of
from reserves.report.review import Review
from reserves.report.tables import ReportTable, Unit
from reserves.report.workbook import ReportWorkbook
from reserves.submissions import fingerprint


class Report(Review):
    """A valuation with its baseline, checks and signatures, each of which is read when it is first wanted."""

    def __init__(self, valuation: Valuation) -> None:
        self.valuation = valuation

    @cached_property
    def baseline(self) -> Valuation | None:
        return self.valuation.measured_from()

    @cached_property
    def baseline_name(self) -> BaselineName | None:
        return BaselineName(self.baseline) if self.baseline else None

    @cached_property
    def counting(self) -> ValuationCounting:
        return counting_of(self.valuation)

    @cached_property
    def change(self) -> Change | None:
        return change_since(self.valuation, self.baseline) if self.baseline else None

    @cached_property
    def groupings(self) -> dict[str, groups.Grouping]:
        return groups.groupings(self.valuation)

    @property
    def main_grouping(self) -> groups.Grouping:
        return next(iter(self.groupings.values()))

    @cached_property
    def analyses(self) -> dict[str, Analysis]:
        """The analyses of which a valuation has only one, such as its run-off, by kind."""
        return {one.kind: one for one in self.valuation.analyses.filter(variant="").select_related("job")}

    def finished(self, kind: JobKind) -> Analysis | None:
        analysis = self.analyses.get(kind.name)
        return analysis if analysis and analysis.is_finished else None

    @cached_property
    def awaited(self) -> dict[str, Analysis]:
        """The analyses that a signer must see, finished or not, by the name of their section."""
        return {one.name: found for one in sections if one.awaits and (found := one.awaits(self))}

    @property
    def running_jobs(self) -> list[Job]:
        return [one.job for one in self.awaited.values() if one.job.is_active]

    @cached_property
    def checks(self) -> list[Check]:
        found = [check for section in sections if section.checks for check in section.checks(self)]
        if self.valuation.stage != Valuation.Stage.APPROVED:
            return found
        # An approved report stays as it was signed: a check that a later release added does not open on it.
        seen = {key for one in self.signatures for key in one.acknowledged}
        return [check for check in found if check.key in seen or check.may_open_late or not check.findings]

    @cached_property
    def history(self) -> list[Signed]:
        return list(self.valuation.signatures.all())

    @cached_property
    def company(self) -> str:
        if self.signatures:
            return self.signatures[-1].company
        return Company.current().name or str(self.valuation.portfolio.series or "")

    @property
    def version(self) -> str:
        """A fingerprint that changes with anything that a signer would have to read again."""
        valuation, baseline = self.valuation, self.baseline
        finished = [name for name, one in self.awaited.items() if one.is_finished]
        shown = valuation.lead, baseline and (baseline.pk, baseline.lead), finished
        marks = baseline and baseline.stage == Valuation.Stage.APPROVED, self.counting
        own = [section.version(self) for section in sections if section.version]
        return fingerprint(len(self.history), shown, marks, [check.key for check in self.open_checks], own)[:16]


@dataclass(frozen=True)
class Section:
    """One part of every report. Given only `title` and `tables`, it has a tab, a page, a print and a sheet."""

    name: str  # names its page's route, whose address is this with hyphens
    title: object = ""  # of its tab; without one it has no tab, and no page unless `page` is given
    tables: Callable[[Report], Iterable[ReportTable | None]] | None = None
    checks: Callable[[Report], Iterable[Check]] | None = None
    jobs: Sequence[JobKind] = ()
    routes: Sequence[URLPattern] = ()  # its other routes, below the valuation's address
    is_printed: bool = True
    has_tab: Callable[[Valuation], bool] | None = None  # for a feature that only some bases use
    # Writes a large file of its own for the export job, whose variant is the section's name, a colon and this text.
    export: Callable[[Valuation, Path, str, Callable[[float], object]], None] | None = None

    # These take the place of what `tables` would give.
    page: Callable[..., HttpResponseBase] | None = None
    printed: Callable[[Report, Unit], str] | None = None  # HTML for the printed report
    sheets: Callable[[Report, ReportWorkbook], None] | None = None

    # These are for an analysis that a signer must see.
    start_if_due: Callable[[Valuation], None] | None = None
    awaits: Callable[[Report], Analysis | None] | None = None  # finds it; nobody can sign while its job runs

    # These are for figures that can change while the report is a draft.
    version: Callable[[Report], object] | None = None  # changes when they do, so that a signer reads them again
    fix: Callable[[Report], None] | None = None  # is called under the lock, just before a draft is prepared

    def tables_of(self, report: Report) -> list[ReportTable]:
        return [table for table in self.tables(report) if table] if self.tables else []


# In the order of the tabs, the sheets and the checks. The first is the page that a report opens on.
sections: list[Section] = []
