"""The portfolios that a series has by now, among which are those first sold after its opening."""

from cadangan.engine.products import PRODUCTS
from cadangan.psak117.cells import plans_of
from reserves.models import CloseGroup, Opening, Portfolio, Valuation, timeline_of


def latest_portfolios(opening: Opening) -> list[str]:
    """Lists those of the latest valuation's plans, and those of the latest close, where a product may be one."""
    groups = CloseGroup.objects.filter(close=opening.closes.only("date", "opening").latest("date"))
    names = set(groups.order_by().values_list("portfolio", flat=True).distinct())
    runs = timeline_of(Portfolio(series_id=opening.series_id, currency=opening.currency)).run_at
    if runs and (latest := Valuation.objects.filter(pk=runs[max(runs)].id).defer("totals").first()):
        plans = plans_of(latest.basis(), latest.date).values()
        names |= {plan.portfolio for plan in plans if plan.code not in PRODUCTS}
    return sorted(names)
