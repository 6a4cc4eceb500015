"""A series' PSAK 117 opening, the chain of closes that follows it, and what each close stores."""

from urllib.parse import urlencode

from django.db import models
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from cadangan.engine.assumptions.curves import Curve
from mortality.models import CurveRevision
from reserves.models.jobs import Job
from reserves.models.parsed import Parsed
from reserves.models.series import Series
from reserves.models.signing import Signed
from reserves.models.valuations import Valuation

Stage = Valuation.Stage


class Opening(models.Model):
    """The date at which a series opens under PSAK 117 in one currency, with its opening groups and its choices."""

    series = models.ForeignKey(Series, models.CASCADE, related_name="openings")
    currency = models.CharField(max_length=10)
    date = models.DateField()  # it opens on whichever valuation counts for this date
    groups = models.JSONField(default=list)  # as the command's `opening`
    curves = models.JSONField(default=dict)  # copies of the stored curves that the groups locked in, by slug
    curve_revisions = models.ManyToManyField(CurveRevision, through="OpeningCurve", related_name="+")
    discount_units = models.BooleanField(default=False)
    cushion = models.FloatField(default=2.0)
    oci = models.JSONField(default=list)  # the portfolios whose rate changes go to other comprehensive income
    confidence = models.FloatField(null=True)  # the level that the actuary gives for the margins, as a fraction
    account_codes = models.JSONField(default=dict)  # of the journal; a signed close keeps a copy
    author = models.CharField(max_length=150)
    saved_at = models.DateTimeField(auto_now=True)

    yield_curves = Parsed("curves", lambda curves: {slug: Curve.from_json(curve) for slug, curve in curves.items()})

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["series", "currency"], name="one_opening_per_currency")]

    def __str__(self) -> str:
        return f"{self.series.name}, {date_format(self.date)}"

    def get_absolute_url(self) -> str:
        return f"{reverse('psak117_opening', args=[self.series_id])}?{urlencode({'currency': self.currency})}"

    @property
    def is_fixed(self) -> bool:
        return self.closes.exclude(stage=Stage.DRAFT).exists()


class OpeningCurve(models.Model):
    """Keeps a curve that an opening group locked in from being deleted."""

    opening = models.ForeignKey(Opening, models.CASCADE, related_name="+")
    revision = models.ForeignKey(CurveRevision, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"opening {self.opening_id} used curve revision {self.revision_id}"


class Close(models.Model):
    """One date of an opening's chain. The first is the opening date itself, which has balances but no period.

    Whether it is stale is not stored: `rests_on` is compared with the series as it is now.
    """

    Stage = Stage

    opening = models.ForeignKey(Opening, models.CASCADE, related_name="closes")
    date = models.DateField()
    valuation = models.ForeignKey(Valuation, models.SET_NULL, null=True, related_name="+")  # that it was measured on
    baseline = models.ForeignKey(Valuation, models.SET_NULL, null=True, related_name="+")  # the one of `since`
    months = models.ManyToManyField(Valuation, through="CloseMonth", related_name="closes")
    job = models.OneToOneField(Job, models.SET_NULL, null=True)
    is_due = models.BooleanField(default=False)  # it was asked for, and is closed as soon as those before it are
    earlier = models.JSONField(default=list)  # the ids of the extracts before the baseline's
    measured_on = models.CharField(max_length=64, blank=True)  # a fingerprint of what its measurement rests on
    rests_on = models.JSONField(null=True)  # fingerprints by cause; null while it has no figures
    edition = models.CharField(max_length=32, blank=True)  # new each time that it is closed
    since = models.DateField(null=True)  # the period's start; null for the opening
    account_codes = models.JSONField(null=True)  # the opening's, as they were when it was signed
    software_version = models.CharField(max_length=40, blank=True)
    stage = models.CharField(max_length=10, choices=Stage, default=Stage.DRAFT)
    author = models.CharField(max_length=150)
    closed_at = models.DateTimeField(null=True)
    summary = models.JSONField(null=True)  # it is last, as SQLite reads through a large value to reach those after it

    class Meta:
        ordering = ["date"]
        constraints = [models.UniqueConstraint(fields=["opening", "date"], name="one_close_per_date")]

    def __str__(self) -> str:
        name = _("%(series)s, opening of %(date)s") if self.is_opening else _("%(series)s, close of %(date)s")
        return name % {"series": self.opening.series.name, "date": date_format(self.date)}

    def get_absolute_url(self) -> str:
        return self.opening.get_absolute_url() if self.is_opening else reverse("close", args=[self.pk])

    @property
    def is_opening(self) -> bool:
        return self.date == self.opening.date

    @property
    def is_draft(self) -> bool:
        return self.stage == Stage.DRAFT


class CloseMonth(models.Model):
    """A valuation whose results, ledger or balances a close took. While the close is fixed, so is the valuation."""

    close = models.ForeignKey(Close, models.CASCADE, related_name="+")
    valuation = models.ForeignKey(Valuation, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"valuation {self.valuation_id} in close {self.close_id}"


class CloseFile(models.Model):
    """Something large of a close that names no policy, such as its measurement or its closing state."""

    close = models.ForeignKey(Close, models.CASCADE, related_name="files")
    name = models.CharField(max_length=20)
    content = models.BinaryField()
    measured_on = models.CharField(max_length=64, blank=True)  # the close's, once a step has stored all its policies

    class Meta:
        constraints = [models.UniqueConstraint(fields=["close", "name"], name="one_close_file_per_name")]

    def __str__(self) -> str:
        return f"{self.name} of close {self.close_id}"


class CloseGroup(models.Model):
    """One group or twin in one close. It is a row, so that a group's history reads no other group."""

    close = models.ForeignKey(Close, models.CASCADE, related_name="groups")
    name = models.TextField()
    portfolio = models.TextField()
    figures = models.JSONField()
    cells = models.JSONField()  # a twin has none of its own

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["close", "name"], name="one_group_per_name")]

    def __str__(self) -> str:
        return f"{self.name} in close {self.close_id}"


class ClosePart(models.Model):
    """Some of the policies of a close. They are deleted with either of the valuations that they came from."""

    close = models.ForeignKey(Close, models.CASCADE, related_name="parts")
    valuation = models.ForeignKey(Valuation, models.CASCADE, related_name="+")
    baseline = models.ForeignKey(Valuation, models.CASCADE, null=True, related_name="+")
    step = models.PositiveIntegerField()
    index = models.PositiveIntegerField()
    rows = models.BinaryField()  # Parquet

    def __str__(self) -> str:
        return f"part {self.index} of close {self.close_id}"


class CloseSignature(Signed):
    close = models.ForeignKey(Close, models.CASCADE, related_name="signatures")

    def __str__(self) -> str:
        return f"close {self.close_id} {self.stage} by {self.username}"
