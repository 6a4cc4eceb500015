"""Form fields that read numbers and leave the rules on them to `cadangan`, whose refusals the form then shows."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting
from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext, gettext_lazy

from actuarial.web.numbers import as_typed, read_typed
from cadangan.i18n import format_number
from cadangan.problems import InputError

Choices = list[tuple[str, Any]]

NOT_IN_FILE = gettext_lazy("Not in the file")
DECIMAL_MARKS: Choices = [
    ("", gettext_lazy("As found")),
    (".", gettext_lazy("Point: 42.000 is forty-two")),
    (",", gettext_lazy("Comma: 42.000 is forty-two thousand")),
]


def labelled(labels: Mapping[Any, str]) -> Choices:
    """Choices from one of the engine's tables of labels."""
    return [(str(code), gettext_lazy(label)) for code, label in labels.items()]


class QuickInput(forms.TextInput):
    """Django's widget templates would take half of the calculator's time, so these two write their own HTML."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        attributes = flatatt(self.build_attrs(self.attrs, attrs))
        return format_html(
            '<input type="text" name="{}" value="{}"{}>', name, "" if value is None else value, attributes
        )


class _QuickSelect(forms.Select):
    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        choices: dict[Any, Any] = dict(self.choices)
        # A code that is not offered stays in view, so that the form shows what was refused.
        choices = choices if not value or value in choices else {value: value} | choices
        options = ((code, " selected" * (code == value), label) for code, label in choices.items())
        attributes = flatatt(self.build_attrs(self.attrs, attrs))
        return format_html(
            '<select name="{}"{}>{}</select>',
            name,
            attributes,
            format_html_join("", '<option value="{}"{}>{}</option>', options),
        )


class NumberField(forms.CharField):
    """`exponent` is −2 for a percentage and −3 for per mille; the cleaned value is the plain fraction."""

    def __init__(self, label: Any, unit: Any = "", *, exponent: int = 0, has_thousands: bool = False, **kwargs: Any):
        widget = QuickInput({"inputmode": "decimal", "autocomplete": "off", "class": "number"})
        super().__init__(label=label, required=False, max_length=40, widget=widget, **kwargs)
        self.unit, self.exponent, self.has_thousands = unit, exponent, has_thousands

    def clean(self, value: Any) -> float | int | None:
        if not (text := super().clean(value)):
            return None
        if self.exponent == -2:
            text = text.removesuffix("%")  # as pasted from Excel
        try:
            number = read_typed(text, exponent=self.exponent, has_thousands=self.has_thousands)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        return int(number) if number.is_integer() and abs(number) < 2**53 else number

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, int | float):
            return as_typed(value, exponent=self.exponent, has_thousands=self.has_thousands)
        return value


def percent_field(label: Any, unit: Any = "%", **kwargs: Any) -> NumberField:
    return NumberField(label, unit, exponent=-2, **kwargs)


def amount_field(label: Any, unit: Any = "Rp", **kwargs: Any) -> NumberField:
    return NumberField(label, unit, has_thousands=True, **kwargs)


class CodeField(forms.CharField):
    """A drop-down list whose value is checked by the shared rules, so an unknown code gets their refusal."""

    def __init__(self, label: Any, choices: Iterable[tuple[str, Any]] = (), **kwargs: Any) -> None:
        widget = _QuickSelect(choices=choices)
        super().__init__(label=label, required=False, empty_value=None, widget=widget, **kwargs)

    def prepare_value(self, value: Any) -> Any:
        return f"{value:g}" if isinstance(value, int | float) else value


def in_words(field: forms.Field, value: Any, currency: str = "Rp") -> str:
    """A value in its field's own words and units."""
    text = field.prepare_value(value)
    if hasattr(field, "repeats"):
        entries = (entry.split(": ") for entry in text.split("; "))
        line = gettext("%(figure)s%% from year %(year)s") if field.repeats else gettext("%(figure)s%% in year %(year)s")
        return ", ".join(line % {"year": year, "figure": figure} for year, figure in entries)
    if not (unit := str(getattr(field, "unit", ""))):
        return str(dict(getattr(field.widget, "choices", ())).get(text, text))
    if unit.startswith("Rp"):
        amount = format_number(value, 0) if isinstance(value, int | float) and value % 1 == 0 else text
        return unit.replace("Rp", f"{currency} {amount}")
    return f"{text}{'' if unit.startswith('%') else ' '}{unit}"


class DateField(forms.DateField):
    def __init__(self, label: Any, **kwargs: Any) -> None:
        widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
        super().__init__(label=label, widget=widget, input_formats=["%Y-%m-%d"], **kwargs)


class Renderer(TemplatesSetting):
    """Puts a label, a unit, help and errors around each field, in the project's own templates."""

    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


def show_problems(form: forms.BaseForm, error: InputError) -> None:
    """A form whose fields are not named as the problems' says which is meant, with a `field_of` method."""
    for problem in error.problems:
        name = form.field_of(problem) if hasattr(form, "field_of") else problem.field
        if name in form.fields and problem.row is None:
            if not form.has_error(name):
                form.add_error(name, problem.message)
        else:
            form.add_error(None, str(problem))


def as_choices(names: Iterable[str]) -> Choices:
    return [(name, name) for name in names]
