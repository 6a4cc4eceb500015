from django import forms
from django.utils.translation import gettext_lazy as _

from reserves.report.signing_forms import LONGEST_COMMENT


class ReplacementForm(forms.Form):
    comment = forms.CharField(
        label=_("Reason"),
        required=False,  # only a signed month needs one, which the service knows
        max_length=LONGEST_COMMENT,
        widget=forms.Textarea({"rows": 2, "required": True}),
        help_text=_("It stays in the record of the valuation that is reopened."),
    )
