from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.i18n import set_language
from rest_framework.routers import SimpleRouter

from accounts.api import TokenViewSet
from actuarial import views
from actuarial.web import errors
from mortality.curves.api import CurveViewSet
from mortality.tables.api import TableViewSet
from reserves.api import OpeningViewSet, PortfolioViewSet, ValuationViewSet
from reserves.bases.api import BasisViewSet
from reserves.calculator.api import CalculationViewSet
from reserves.experience.api import StudyViewSet
from reserves.psak117.api.closes import CloseViewSet

api = SimpleRouter()
api.register("calculations", CalculationViewSet, "api-calculation")
api.register("tables", TableViewSet, "api-table")
api.register("curves", CurveViewSet, "api-curve")
api.register("bases", BasisViewSet, "api-basis")
api.register("portfolios", PortfolioViewSet, "api-portfolio")
api.register("valuations", ValuationViewSet, "api-valuation")
api.register("studies", StudyViewSet, "api-study")
api.register("psak117/openings", OpeningViewSet, "api-opening")
api.register("psak117/closes", CloseViewSet, "api-close")
api.register("tokens", TokenViewSet, "api-token")

urlpatterns = [
    path("", include("reserves.urls")),
    path("", include("mortality.urls")),
    path("", include("accounts.urls")),
    path("admin/", admin.site.urls),
    path("api/v1/", views.api_docs, name="api_docs"),
    path("api/v1/", include(api.urls)),
    path("api/v1/schema/", views.Schema.as_view(), name="api_schema"),
    path("language/", login_not_required(set_language), name="set_language"),
    path("table-workbook/", views.download_table, name="table_workbook"),
    path("healthz", views.health, name="health"),
]
handler400 = errors.bad_request
handler403 = errors.forbidden
handler404 = errors.not_found
handler500 = errors.server_error
