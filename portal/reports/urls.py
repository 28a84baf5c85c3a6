from collections.abc import Callable
from typing import Any

from django.http.response import HttpResponseBase
from django.urls import URLPattern, path

from portal.reports import api, views


def _routes(address: str, view: Callable[..., HttpResponseBase], name: str) -> list[URLPattern]:
    return [
        path(f"{address}/", view, name=name),
        path(f"{address}.pdf", view, {"pdf": True}, name=f"{name}-pdf"),
        path(f"{address}/<slug:table>/", view, name=f"{name}-table"),
    ]


def _api_routes(address: str, whole: Any, table: Any, pdf: Any) -> list[URLPattern]:
    return [path(f"{address}/", whole), path(f"{address}/<slug:table>/", table), path(f"{address}.pdf", pdf)]


urlpatterns = [
    path("reports/", views.index, name="reports"),
    *_routes("reports/<slug:name>", views.plant_report, "report"),
    *_routes("drives/<int:pk>/record", views.drive_record, "drive-record"),
    *_routes("machines/<int:pk>/record", views.machine_record, "machine-record"),
]
api_urlpatterns = [
    path("reports/", api.ReportListView.as_view()),
    *_api_routes("reports/<slug:name>", *api.PLANT_VIEWS),
    *_api_routes("drives/<int:pk>/record", *api.DRIVE_VIEWS),
    *_api_routes("machines/<int:pk>/record", *api.MACHINE_VIEWS),
]
