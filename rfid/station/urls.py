from django.urls import path

from rfid.station import api, views

urlpatterns = [
    path("station/", views.station, name="station"),
    path("station/batch/", views.batch, name="station-batch"),
    path("station/jobs/<int:pk>/", views.job, name="station-job"),
    path("station/tap/", views.tap, name="station-tap"),
]
api_urlpatterns = [
    path("station/poll/", api.PollView.as_view()),
    path("station/tags/", api.TagView.as_view()),
    path("station/results/", api.ResultView.as_view()),
]
