from django.urls import path

from portal.audit import api, views

urlpatterns = [
    path("audit/", views.trail, name="audit"),
    path("drives/<int:pk>/changes/", views.drive_changes, name="drive-changes"),
]
api_urlpatterns = [path("audit/", api.AuditViewSet.as_view({"get": "list"}), name="api-audit")]
