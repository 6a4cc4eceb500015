"""The forms that sign and reopen a report, whether of a valuation or of a close."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

LONGEST_COMMENT, LONGEST_NOTE = 1000, 300


class _VersionInput(forms.HiddenInput):
    """Always holds the report's current version, since a refused form comes back beside the current report."""

    def format_value(self, value: Any) -> str:
        return self.attrs["data-version"]


class ReopeningForm(forms.Form):
    seen = forms.CharField(widget=_VersionInput)
    comment = forms.CharField(label=_("Reason"), max_length=LONGEST_COMMENT, widget=forms.Textarea({"rows": 3}))

    def __init__(self, data: Any, version: str) -> None:
        super().__init__(data)
        self.fields["seen"].widget.attrs["data-version"] = version


class SigningForm(ReopeningForm):
    comment = forms.CharField(
        label=_("Comment"), required=False, max_length=LONGEST_COMMENT, widget=forms.Textarea({"rows": 3})
    )

    def __init__(self, data: Any, checks: Sequence[str], version: str) -> None:
        """`checks` has the keys of the checks that the signer must acknowledge."""
        super().__init__(data, version)
        self._checks = checks
        for key in checks:
            self.fields[key] = forms.BooleanField(label=_("I have reviewed this"), required=False)
            self.fields[key].widget.attrs["required"] = True
            self.fields[f"{key}_note"] = forms.CharField(label=_("Note"), required=False, max_length=LONGEST_NOTE)

    def review(self, key: str) -> list[forms.BoundField]:
        return [self[key], self[f"{key}_note"]] if key in self._checks else []

    def notes(self) -> dict[str, str]:
        return {key: self.cleaned_data[f"{key}_note"] for key in self._checks if self.cleaned_data[key]}
