from collections.abc import Callable

from django.http.response import HttpResponseBase
from django.urls import URLPattern, path

from portal.reports import views


def _routes(address: str, view: Callable[..., HttpResponseBase], name: str) -> list[URLPattern]:
    return [
        path(f"{address}/", view, name=name),
        path(f"{address}.pdf", view, {"pdf": True}, name=f"{name}-pdf"),
        path(f"{address}/<slug:table>/", view, name=f"{name}-table"),
    ]


urlpatterns = [
    path("reports/", views.index, name="reports"),
    *_routes("reports/<slug:name>", views.plant_report, "report"),
    *_routes("drives/<int:pk>/record", views.drive_record, "drive-record"),
    *_routes("machines/<int:pk>/record", views.machine_record, "machine-record"),
]
api_urlpatterns: list[URLPattern] = []
