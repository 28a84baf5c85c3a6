from django.urls import path
from rest_framework.routers import SimpleRouter

from common.middleware import accepts_uploads
from measurements.files import api, views
from measurements.files.content import MAX_MEGABYTES

_FILE = "drives/<int:pk>/files/<uuid:file_id>/"

urlpatterns = [
    path("sites/<int:pk>/sounds/", views.site_sounds, name="site-sounds"),
    path("drives/<int:pk>/files/", views.file_list, name="files"),
    path("drives/<int:pk>/files/new/", views.add, name="file-new"),
    path(_FILE, views.file_page, name="file"),
    path(f"{_FILE}download/", views.download, {"version": "original"}, name="file-download"),
    path(f"{_FILE}preview/", views.download, {"version": "preview"}, name="file-preview"),
    path(f"{_FILE}thumbnail/", views.download, {"version": "thumbnail"}, name="file-thumbnail"),
    path(f"{_FILE}remove/", views.remove, name="file-remove"),
]

router = SimpleRouter()
router.register("files", api.DriveFileViewSet, "api-file")

api_urlpatterns = router.urls
# The router makes the view, so it can only be marked afterwards.
accepts_uploads(megabytes=MAX_MEGABYTES)(
    next(route.callback for route in api_urlpatterns if getattr(route, "name", "") == "api-file-list")
)
