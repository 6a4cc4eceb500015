"""Signatures, and the company's settings for signing."""

from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from reserves.models.valuations import Valuation


class Company(models.Model):
    """The installation's one row of settings for signing reports."""

    name = models.CharField(_("name"), max_length=200, blank=True, help_text=_("It heads every printed report."))
    separate_approver = models.BooleanField(_("The approver must be another person than the preparer"), default=False)

    class Meta:
        verbose_name = verbose_name_plural = _("Company")

    def __str__(self) -> str:
        return self.name or str(_("Company"))

    @classmethod
    def current(cls) -> Self:
        return cls.objects.filter(pk=1).first() or cls(pk=1)


class Signed(models.Model):
    """A record of a move to another stage. A move back to draft cancels the signatures before it."""

    stage = models.CharField(max_length=10, choices=Valuation.Stage)
    username = models.CharField(max_length=150)
    at = models.DateTimeField(auto_now_add=True)
    comment = models.TextField(blank=True)
    acknowledged = models.JSONField(default=dict)  # the key of each open check, and the signer's note on it
    company = models.CharField(max_length=200, blank=True)  # its name then

    class Meta:
        abstract = True
        ordering = ["id"]

    @property
    def action(self) -> str:
        return str(_("Reopened") if self.stage == Valuation.Stage.DRAFT else self.get_stage_display())


class Signature(Signed):
    valuation = models.ForeignKey(Valuation, models.CASCADE, related_name="signatures")

    def __str__(self) -> str:
        return f"valuation {self.valuation_id} {self.stage} by {self.username}"
