from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView
from rest_framework.routers import SimpleRouter

from accounts import api as accounts_api
from config.api_docs import api_docs
from drives import api as drives_api
from measurements import api as measurements_api
from measurements.inspections import urls as inspection_urls
from measurements.running import urls as running_urls
from portal import api as portal_api
from portal.audit import urls as audit_urls
from portal.documents import urls as document_urls
from rfid import api as rfid_api
from rfid.printing import urls as printing_urls
from rfid.station import urls as station_urls

router = SimpleRouter()
router.register("sites", portal_api.SiteViewSet, "api-site")
router.register("machines", portal_api.MachineViewSet, "api-machine")
router.register("drives", portal_api.DriveViewSet, "api-drive")
router.register("belt-sets", measurements_api.BeltSetViewSet, "api-belt-set")
router.register("measurements", measurements_api.ReadingViewSet, "api-measurement")
router.register("checks", measurements_api.CheckViewSet, "api-check")
router.register("alerts", measurements_api.AlertViewSet, "api-alert")
router.register("tags", rfid_api.TagViewSet, "api-tag")

api = [
    path("me/", accounts_api.MeView.as_view()),
    path("calculations/", drives_api.CalculationView.as_view()),
    path("belts/parse/", drives_api.BeltParseView.as_view()),
    path("visits/", measurements_api.VisitView.as_view()),
    path("drives/<int:pk>/fittings/", measurements_api.FittingView.as_view()),
    path("drives/<int:pk>/label/", rfid_api.LabelView.as_view()),
    path("scans/", rfid_api.ScanView.as_view()),
    *inspection_urls.api_urlpatterns,
    *document_urls.api_urlpatterns,
    *printing_urls.api_urlpatterns,
    *station_urls.api_urlpatterns,
    *running_urls.api_urlpatterns,
    *audit_urls.api_urlpatterns,
    *router.urls,
    path("schema/", SpectacularAPIView.as_view(), name="api-schema"),
]

urlpatterns = [
    path("api/v1/", include(api)),
    path("api/docs/", api_docs, name="api-docs"),
    path("", include("accounts.urls")),
    path("", include("measurements.urls")),
    path("", include(inspection_urls)),
    path("", include(document_urls)),
    path("", include(printing_urls)),
    path("", include(station_urls)),
    path("", include(running_urls)),
    path("", include(audit_urls)),
    path("", include("rfid.urls")),
    path("", include("portal.urls")),
]

handler400 = "config.errors.bad_request"
handler403 = "config.errors.forbidden"
handler404 = "config.errors.not_found"
handler500 = "config.errors.server_error"
