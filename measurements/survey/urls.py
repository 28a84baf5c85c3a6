from django.urls import URLPattern, path

from measurements.survey import views

urlpatterns = [
    path("drives/add/", views.add, name="drive-add"),
    path("drives/<int:pk>/survey/", views.survey, name="drive-survey"),
]
api_urlpatterns: list[URLPattern] = []
