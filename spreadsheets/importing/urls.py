from django.urls import URLPattern, path, re_path

from spreadsheets.importing import views

urlpatterns = [
    path("import/", views.start, name="import"),
    re_path(
        r"^import/templates/(?P<kind>drives|readings)\.(?P<ending>csv|xlsx)$",
        views.blank,
        name="import-template",
    ),
    path("import/<uuid:pk>/", views.detail, name="import-file"),
    path("import/<uuid:pk>/apply/", views.apply, name="import-apply"),
    path("import/<uuid:pk>/correct/", views.correct, name="import-correct"),
    path("import/<uuid:pk>/errors.csv", views.rejected, name="import-rejected"),
    path("import/<uuid:pk>/discard/", views.discard, name="import-discard"),
]
api_urlpatterns: list[URLPattern] = []
