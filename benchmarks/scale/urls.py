from django.urls import path

from benchmarks.scale import floor
from config import urls

# The floor comes first, so that it does not pay for the product's routes.
urlpatterns = [
    path("api/v1/floor/", floor.FiftyRows.as_view()),
    path("api/v1/floor/<int:pk>/", floor.OneRow.as_view()),
    *urls.urlpatterns,
]
