"""Valuations, their results and the revisions that they used."""

import datetime
from collections.abc import Mapping
from itertools import starmap
from typing import Any

from django.db import models
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from cadangan.importing.policy_table import KEPT
from cadangan.movement import Assumed
from cadangan.portfolio.totals import GroupTotal, Totals
from mortality.models import CurveRevision, Revision
from reserves.models.analyses import DEFAULT_METHOD, MOVEMENT, Analysis
from reserves.models.jobs import Job
from reserves.models.parsed import Parsed
from reserves.models.portfolios import Portfolio
from reserves.models.timeline import Counting, Extract, Run, Timeline
from reserves.models.with_assumptions import WithOwnBasis


class Valuation(WithOwnBasis, models.Model):
    """A portfolio valued at a date, with copies of all its inputs. `totals` stays null until every chunk is in."""

    class Stage(models.TextChoices):
        DRAFT = "draft", _("Draft")
        PREPARED = "prepared", _("Prepared")
        APPROVED = "approved", _("Approved")

    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="valuations")
    date = models.DateField()
    basis_name = models.CharField(max_length=200)
    assumptions = models.JSONField()
    tables = models.JSONField()  # by the slug or soa:<id> in the assumptions
    revisions = models.ManyToManyField(Revision, through="ValuationRevision", related_name="+")
    curves = models.JSONField(default=dict)  # by slug
    curve_revisions = models.ManyToManyField(CurveRevision, through="ValuationCurve", related_name="+")
    skip_invalid = models.BooleanField(default=False)
    software_version = models.CharField(max_length=40)
    job = models.OneToOneField(Job, models.CASCADE)
    totals = models.JSONField(null=True)
    fingerprint = models.CharField(max_length=64, db_index=True)  # of what was asked for
    submission = models.CharField(max_length=64, unique=True)
    author = models.CharField(max_length=150)
    created_at = models.DateTimeField(auto_now_add=True)
    stage = models.CharField(max_length=10, choices=Stage, default=Stage.DRAFT)
    lead_method = models.CharField(max_length=30, default=DEFAULT_METHOD)  # counts only if the basis books nothing
    # What the report's change is measured from. A draft follows its series instead, if that has an earlier one.
    baseline = models.ForeignKey("self", models.SET_NULL, null=True, related_name="successors")

    figures = Parsed("totals", Totals.from_json)  # once it has finished

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"#{self.pk} {self.portfolio.name}, {self.date.isoformat()}, {self.basis_name}"

    def get_absolute_url(self) -> str:
        return reverse("valuation", args=[self.pk])

    @property
    def is_finished(self) -> bool:
        return self.totals is not None

    @property
    def is_draft(self) -> bool:
        return self.stage == self.Stage.DRAFT

    @property
    def lead(self) -> str:
        """The name of the amount that the report opens on: "booked", or a method's if the basis books nothing."""
        return "booked" if self.figures.booked_totals and self.figures.booked_totals.books else self.lead_method

    @property
    def assumed(self) -> Assumed:
        return Assumed(self.assumptions, self.rates.__getitem__, self.yield_curves.__getitem__)

    @property
    def breakdowns(self) -> Mapping[str, Mapping[str, GroupTotal]]:
        """The sums by every grouping, kept columns included. `figures.breakdowns` lacks those."""
        has_kept = self.portfolio.as_read.kept and hasattr(self, "kept_totals")
        return {**self.figures.breakdowns, **(self.kept_totals.breakdowns if has_kept else {})}

    def store_totals(self, totals: dict[str, Any]) -> None:
        breakdowns = totals.get("breakdowns", {})
        if kept := {key: breakdowns.pop(key) for key in list(breakdowns) if key.startswith(KEPT)}:
            KeptTotals.objects.create(valuation=self, sums=kept)
        self.totals = totals
        self.save(update_fields=["totals"])

    @classmethod
    def signed(cls) -> "models.QuerySet[Valuation]":
        return cls.objects.exclude(stage=cls.Stage.DRAFT)

    @classmethod
    def fixed_by_closes(cls) -> "models.QuerySet[Valuation]":
        """Finds those that a signed PSAK 117 close rests on, itself or through an earlier close. Some come twice."""
        return cls.objects.filter(
            closes__opening__closes__stage__in=(cls.Stage.PREPARED, cls.Stage.APPROVED),
            closes__opening__closes__date__gte=models.F("closes__date"),
        )

    @classmethod
    def last_before(cls, portfolio: Portfolio, date: datetime.date | None) -> "Valuation | None":
        """Returns the valuation, signed or not, that counts for the latest earlier date of the portfolio's series."""
        run = timeline_of(portfolio).run_before(date, portfolio.pk) if date else None
        return cls.objects.select_related("portfolio").filter(pk=run.id).first() if run else None

    def earlier_in_series(self) -> "Valuation | None":
        return self.last_before(self.portfolio, self.date)

    def is_sibling_of(self, other: "Valuation") -> bool:
        """Whether the two are of different extracts of one series, so that only the series can make one a baseline."""
        series = self.portfolio.series_id
        return bool(series) and series == other.portfolio.series_id and self.portfolio_id != other.portfolio_id

    def counting(self) -> Counting:
        return timeline_of(self.portfolio).counting_of(self.pk, Counting(self.portfolio.counting))

    def measured_from(self) -> "Valuation | None":
        """Returns the baseline, which is the valuation that the report's change is measured from.

        A signature fixes it. A draft follows its series, and is never measured from what has been superseded.
        """
        if not self.is_draft:
            return self.baseline
        if earlier := self.earlier_in_series():
            return earlier
        return self.baseline if self.baseline and self.baseline.counting() != Counting.SUPERSEDED else None

    def method_against(self, baseline: "Valuation") -> str:
        """Returns the method by which the two are compared. It applies to each one whose basis books nothing."""
        leading = next((one.lead for one in (self, baseline) if one.lead != "booked"), DEFAULT_METHOD)
        return leading if leading in baseline.figures.methods else DEFAULT_METHOD

    def movement_from(self, baseline: "Valuation", method: str) -> Analysis | None:
        found = self.analyses.filter(kind=MOVEMENT, variant=Analysis.movement_variant(baseline.pk, method))
        return found.select_related("job").first()

    def shown_movement(self, baseline: "Valuation") -> Analysis | None:
        """Returns the leading method's movement. A report signed in release 1.1 keeps its net level one."""
        found = self.movement_from(baseline, self.method_against(baseline))
        is_as_signed = not self.is_draft and self.baseline_id == baseline.pk
        return self.movement_from(baseline, DEFAULT_METHOD) if is_as_signed and not found else found


def timeline_of(portfolio: Portfolio) -> Timeline:
    """Returns the timeline of the portfolio's series, empty if it has none. It reads no totals, so it is cheap."""
    if not portfolio.series_id:
        return Timeline((), ())
    extracts = [*starmap(Extract, portfolio.same_series().values_list("pk", "extract_date", "counting"))]
    runs = Valuation.objects.filter(portfolio__in=[one.id for one in extracts], totals__isnull=False)
    baselines = set(Valuation.signed().filter(baseline__isnull=False).values_list("baseline", flat=True))
    touched_at = Coalesce(models.Max("signatures__at"), "created_at")
    is_fixed = models.Q(pk__in=Valuation.fixed_by_closes().values("pk"))
    found = runs.values_list("pk", "portfolio", "date", "stage").annotate(touched_at=touched_at, is_fixed=is_fixed)
    in_order = found.order_by("-pk")
    return Timeline(
        extracts, (Run(pk, extract, day, stage, pk in baselines, *rest) for pk, extract, day, stage, *rest in in_order)
    )


class Timelines:
    """Tells which valuations of a list count, and reads each series only once."""

    def __init__(self) -> None:
        self._read: dict[tuple[int | None, str], Timeline] = {}

    def _of(self, portfolio: Portfolio) -> Timeline:
        if (key := (portfolio.series_id, portfolio.currency)) not in self._read:
            self._read[key] = timeline_of(portfolio)
        return self._read[key]

    def of_valuation(self, valuation: Valuation) -> Counting:
        return self._of(valuation.portfolio).counting_of(valuation.pk, Counting(valuation.portfolio.counting))

    def marked_name(self, valuation: Valuation) -> str:
        counting = self.of_valuation(valuation)
        return str(valuation) if counting == Counting.COUNTS else f"{valuation} ({counting.label.lower()})"


class KeptTotals(models.Model):
    """A valuation's sums by each kept column. They can run to megabytes, which a list of valuations must not load."""

    valuation = models.OneToOneField(Valuation, models.CASCADE, related_name="kept_totals")
    sums = models.JSONField()

    breakdowns = Parsed(
        "sums", lambda sums: {key: {name: GroupTotal.from_json(one[name]) for name in one} for key, one in sums.items()}
    )

    def __str__(self) -> str:
        return f"kept columns of valuation {self.valuation_id}"


class ValuationRevision(models.Model):
    """Keeps a table that a valuation used from being deleted."""

    valuation = models.ForeignKey(Valuation, models.CASCADE, related_name="+")
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"valuation {self.valuation_id} used revision {self.revision_id}"


class ValuationCurve(models.Model):
    """Keeps a curve that a valuation used from being deleted."""

    valuation = models.ForeignKey(Valuation, models.CASCADE, related_name="+")
    revision = models.ForeignKey(CurveRevision, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"valuation {self.valuation_id} used curve revision {self.revision_id}"


class Chunk(models.Model):
    """The results for the portfolio's block of the same index."""

    valuation = models.ForeignKey(Valuation, models.CASCADE, related_name="chunks")
    index = models.PositiveIntegerField()
    totals = models.JSONField()
    results = models.BinaryField()  # Parquet
    listing = models.BinaryField(null=True)  # Parquet: what the list of policies filters by; release 1.0 had none

    class Meta:
        ordering = ["index"]
        constraints = [models.UniqueConstraint(fields=["valuation", "index"], name="one_chunk_per_index")]

    def __str__(self) -> str:
        return f"chunk {self.index} of valuation {self.valuation_id}"
