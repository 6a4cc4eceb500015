"""The addresses of a series' closes, and of the pages behind a close's figures."""

from django.urls import reverse

from reserves.models import Close, Opening


def closes_url(opening: Opening) -> str:
    return reverse("psak117", args=[opening.series_id], query={"currency": opening.currency})


def view_query(portfolio: str | None, *, is_year: bool) -> dict[str, str]:
    """Spells a choice of span and portfolio. The period and the total are left out, since they are the default."""
    return ({"span": "year"} if is_year else {}) | ({} if portfolio is None else {"portfolio": portfolio})


def figure_url(close: Close, key: str, portfolio: str | None = None, *, is_year: bool = False) -> str:
    """Returns the address of the groups that make up one figure of the statements."""
    return reverse("close_figure", args=[close.pk], query={"figure": key} | view_query(portfolio, is_year=is_year))


def group_url(close: Close, name: str) -> str:
    return reverse("close_group", args=[close.pk], query={"name": name})
