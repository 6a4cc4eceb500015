"""Downloading and loading the opening groups of the invented company."""

import io
import json
from collections import defaultdict

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from reserves.psak117.chain.services import closes
from tests.psak117.company_chain import OCTOBER, expected_lines, opened_company
from tests.stored import form_values, work, workbook_at

HEADER = "Group,Plans,First year of issue,Last year of issue"
_SIGNS = {"liability": 1, "revenue": 1, "service_paid": 1, "investment_paid": 1, "acquisition_paid": 1}
_SIGNS |= dict.fromkeys(("premiums", "service_expenses", "interest", "rate_changes"), -1)


def measured_company():
    closes.start_measuring(opening := opened_company())
    work()
    return opening


def opening_liabilities():
    """Each group's and twin's, worked back from October's lines by direct summation."""
    found = defaultdict(float)
    for (date, group, line), amount in expected_lines().items():
        if date == OCTOBER.isoformat():
            found[group] += _SIGNS.get(line, 0) * amount
    return found


def download(client, opening):
    return workbook_at(client, reverse("download_opening_groups", args=[opening.pk]))


def rows_in(book):
    """By the group's name, and then by the header."""
    header, *rows = book.worksheets[0].values
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


def as_file(book):
    book.save(content := io.BytesIO())
    return SimpleUploadedFile("opening.xlsx", content.getvalue())


def load(client, opening, file):
    return client.post(reverse("load_opening_groups", args=[opening.pk]), {"file": file})


def groups_in(preview):
    assert not preview.context["form"].errors
    return json.loads(preview.context["form"]["groups"].value())


def errors_in(refused):
    return list(refused.context["form"].non_field_errors())


def confirm(client, opening, preview):
    url = reverse("load_opening_groups", args=[opening.pk])
    return client.post(url, form_values(preview.context["form"]), follow=True)
