from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _


class Token(models.Model):
    """A key to the API. Only its hash is kept."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="tokens")
    name = models.CharField(_("name"), max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name


class FirstAccountLink(models.Model):
    digest = models.CharField(max_length=64, unique=True)

    def __str__(self) -> str:
        return f"link {self.pk}"


class SentForm(models.Model):
    """A form that was carried out. Only its hash is kept, so that a repeat can be told from a new request."""

    digest = models.CharField(max_length=64, unique=True)
    led_to = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"form {self.pk}"


class Event(models.Model):
    """Who did what. It holds nothing from inside a portfolio's file, so it can outlive a deleted portfolio."""

    class Action(models.TextChoices):
        UPLOADED = "uploaded", _("uploaded")
        IMPORTED = "imported", _("imported")
        RAN = "ran", _("ran")
        CANCELLED = "cancelled", _("cancelled")
        DOWNLOADED = "downloaded", _("downloaded")
        CREATED = "created", _("created")
        EDITED = "edited", _("edited")
        DELETED = "deleted", _("deleted")
        PREPARED = "prepared", _("prepared")
        APPROVED = "approved", _("approved")
        REOPENED = "reopened", _("reopened")
        SUPERSEDED = "superseded", _("superseded")
        COUNTED_AGAIN = "counted_again", _("made to count again")

    LONGEST_SUBJECT = 200

    at = models.DateTimeField(_("when"), auto_now_add=True)
    username = models.CharField(_("who"), max_length=150)
    action = models.CharField(_("action"), max_length=20, choices=Action)
    subject = models.CharField(_("what"), max_length=LONGEST_SUBJECT)  # a kind, a number and an English remark
    details = models.TextField(_("details"), blank=True)
    # A `Wording` for each language. An entry of release 1.0 or 1.1 gets these two when the log is next opened.
    wording = models.JSONField(null=True, editable=False)
    search_text = models.TextField(db_default="", editable=False)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("entry in the activity log")
        verbose_name_plural = _("entries in the activity log")

    def __str__(self) -> str:
        return f"{self.username} {self.action} {self.subject}"
