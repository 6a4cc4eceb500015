"""Reading a close's pages, and what they should show by direct summation."""

from tests.psak117.company_chain import close_of, expected_lines
from tests.stored import figures_of

TABS = ("", "balance/", "reconciliations/", "csm/", "held/", "record/")
SAVINGS = ("Savings/", "Old savings")  # how the names of that portfolio's groups begin


def page_of(client, date, tab="", **query):
    return client.get(f"{close_of(date).get_absolute_url()}{tab}", query)


def tab_of(client, opening, **query):
    return client.get(f"/series/{opening.series_id}/psak117/", query)


def tables_on(page):
    tables = [*page.context.get("profit", ()), *page.context["tables"]]
    return {table.id: figures_of(table) for table in tables}


def summed(line, *dates, groups="", is_ceded=False):
    """Adds up a line of the reference file over some closes, for the groups whose names begin as given."""
    days = {date.isoformat() for date in dates}
    return sum(
        amount
        for (day, group, name), amount in expected_lines().items()
        if day in days and name == line and group.startswith(groups) and group.endswith("/ceded") == is_ceded
    )
