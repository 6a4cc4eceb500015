from django.urls import include, path

_FEATURES = (
    "calculator",
    "bases",
    "portfolios",
    "series",
    "sample",
    "valuations",
    "report",
    "movement",
    "experience",
    "psak117",
    "signoff",
    "jobs",
)

urlpatterns = [path("", include(f"reserves.{feature}.urls")) for feature in _FEATURES]
