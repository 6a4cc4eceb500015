from django.urls import path

from reserves.models import Job
from reserves.views import comparisons, policies, valuations
from reserves.views.policy import policy_page

urlpatterns = [
    path("valuations/", valuations.valuation_list, name="valuations"),
    path("valuations/<int:pk>/", valuations.valuation_page, name="valuation"),
    path("valuations/<int:pk>/new-date/", valuations.at_new_date, name="at_new_date"),
    path("valuations/<int:pk>/sensitivities/", valuations.analyse, {"kind": Job.Kind.SENSITIVITIES}, "sensitivities"),
    path("valuations/<int:pk>/rerun/", valuations.analyse, {"kind": Job.Kind.RERUN}, "rerun"),
    path("valuations/<int:pk>/download/<slug:file_format>/", valuations.download_results, name="download_results"),
    path(
        "valuations/<int:pk>/cash-flows/<slug:file_format>/", valuations.download_cash_flows, name="download_cash_flows"
    ),
    path("valuations/<int:pk>/delete/", valuations.delete_valuation, name="delete_valuation"),
    path("valuations/<int:pk>/policies/", policies.policy_list, name="policies"),
    path("valuations/<int:pk>/policies/<int:block>/<int:offset>/", policy_page, name="policy"),
    path("valuations/<int:pk>/compare/", comparisons.comparison_list, name="comparisons"),
    path("valuations/<int:pk>/compare/<int:baseline_id>/", comparisons.comparison_page, name="comparison"),
]
