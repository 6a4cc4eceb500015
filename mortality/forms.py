from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.validators import RegexValidator
from django.utils.translation import gettext_lazy as _

from accounts.repeats import OnceOnlyForm
from actuarial.web.forms import DECIMAL_MARKS, NOT_IN_FILE, CodeField, NumberField, as_choices, labelled, percent_field
from cadangan.engine.basis import FRACTIONAL_AGES
from cadangan.engine.policies import SEX_LABELS
from cadangan.files.rates import TableOptions, TableReading
from mortality.grid import SIDES
from mortality.models import MortalityTable, YieldCurve

UNITS = {"qx": _("Probabilities (qx)"), "per_mille": _("Per mille"), "percent": _("Percent"), "lx": _("Survivors (lx)")}


class ColumnsForm(forms.Form):
    """What a table's page shows."""

    sex = CodeField(_("Sex"), labelled(SEX_LABELS))
    age = NumberField(_("From age"), _("years"))
    second_sex = CodeField(_("Second life"), [("", _("None")), *labelled(SEX_LABELS)])
    second_age = NumberField(_("Second life's age"), _("years"))
    interest = percent_field(_("Interest"), _("% a year"))
    term = NumberField(_("Annuity term or deferral"), _("years"))
    fractional_age = CodeField(_("Between birthdays"), labelled(FRACTIONAL_AGES))
    beside = forms.TypedChoiceField(required=False, empty_value=None, label=_("Chart beside"))

    def __init__(self, data: Any, others: Iterable[MortalityTable]) -> None:
        super().__init__(data)
        beside: Any = self.fields["beside"]
        by_slug = {table.slug: table for table in others}
        beside.choices = [("", _("No other table")), *((slug, table.name) for slug, table in by_slug.items())]
        beside.coerce = by_slug.get


class NameForm(OnceOnlyForm):
    name = forms.CharField(label=_("Name"), max_length=200)
    slug = forms.CharField(
        label=_("Slug"),
        required=False,
        help_text=_("The table's name in files and the API. Leave it empty to make one from the name."),
    )
    source = forms.CharField(label=_("Source"), required=False, widget=forms.Textarea({"rows": 3}))


class EditForm(NameForm):
    slug = None  # type: ignore[assignment]
    reason = forms.CharField(label=_("Reason for the change"), max_length=500)
    after = forms.IntegerField(widget=forms.HiddenInput, min_value=1, max_value=10**9)


class RestoreForm(EditForm):
    name = source = None  # type: ignore[assignment]


class FileForm(forms.Form):
    file = forms.FileField(label=_("File"), help_text=_("CSV, TSV, xlsx, xls, ods, Parquet or XTbML."))


class ReadingForm(forms.Form):
    """The answers that a table file may need."""

    sheet = CodeField(_("Sheet"), strip=False)
    age = CodeField(_("Age column"))
    male = CodeField(_("Male column"))
    female = CodeField(_("Female column"))
    qx = CodeField(_("Single column"))
    sex = CodeField(_("Sex of a single column"), [("", _("Choose…")), *labelled(SIDES)])
    unit = CodeField(_("The figures are"), [("", _("As found")), *UNITS.items()])
    decimal = CodeField(_("Decimal mark"), DECIMAL_MARKS)
    shown_sheet = forms.CharField(required=False, strip=False, empty_value=None, widget=forms.HiddenInput)

    def options(self) -> TableOptions:
        given = self.cleaned_data if self.is_valid() else {}
        # Columns chosen for one sheet mean nothing on another.
        fields = ("age", "male", "female", "qx") if given.get("sheet") == given.get("shown_sheet") else ()
        columns = {field: given[field] for field in fields if given.get(field)}
        return TableOptions(given.get("sheet"), columns, given.get("unit"), given.get("decimal"))

    def answered_by(self, reading: TableReading) -> "ReadingForm":
        """A fresh form that offers the file's sheets and columns, with those that were read selected."""
        sheet = reading.sheet if len(reading.sheets) > 1 else None
        kept = {name: self.data.get(name) for name in ("sex", "unit", "decimal")}
        form = ReadingForm(initial={**kept, **reading.columns, "sheet": sheet, "shown_sheet": sheet})
        form.fields["sheet"].widget.choices = [("", _("Choose…")), *as_choices(reading.sheets)]
        for field in ("age", "male", "female", "qx"):
            form.fields[field].widget.choices = [("", NOT_IN_FILE), *as_choices(reading.headers)]
        unused = [] if len(reading.sheets) > 1 else ["sheet"]
        unused += [] if reading.headers else ["age", "male", "female", "qx", "unit", "decimal"]
        for name in unused:
            del form.fields[name]
        return form


def replaces_field(help_text: Any) -> CodeField:
    return CodeField(_("Store as"), help_text=help_text, validators=[RegexValidator(r"^[-\w]+:[0-9]{1,9}\Z")])


def revision_choices(stored: Iterable[MortalityTable | YieldCurve]) -> list[tuple[str, str]]:
    """Each choice names the revision that the preview knew, so that a later edit is not overwritten."""
    return [(f"{one.slug}:{one.revision_number}", getattr(one, "dated_name", one.name)) for one in stored]


class ImportForm(NameForm):
    replaces = replaces_field(
        _("Or as a revision of an existing table, which keeps its name and any sex that the file lacks.")
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        tables = revision_choices(MortalityTable.objects.all())
        self.fields["replaces"].widget.choices = [("", _("A new table")), *tables]
