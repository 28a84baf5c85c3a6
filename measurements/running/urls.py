from django.urls import path
from rest_framework.routers import SimpleRouter

from measurements.running import api, views

urlpatterns = [
    path("machines/<int:pk>/hours/", views.hours_page, name="running"),
    path("machines/<int:pk>/hours/shifts/", views.shifts_page, name="running-shifts"),
    path("machines/<int:pk>/hours/<uuid:entry_id>/void/", views.void, name="running-void"),
]

router = SimpleRouter()
router.register("running-entries", api.RunningEntryViewSet, "api-running-entry")

api_urlpatterns = router.urls
