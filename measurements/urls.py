from django.urls import include, path

from measurements import views

urlpatterns = [
    path("drives/<int:pk>/fit/", views.fit, name="fit"),
    path("drives/<int:pk>/belts/<int:belt_set_id>/", views.belt_set_edit, name="belt-set-edit"),
    path("drives/<int:pk>/belts/<int:belt_set_id>/void/", views.belt_set_void, name="belt-set-void"),
    path("drives/<int:pk>/readings/", views.reading_list, name="readings"),
    path("drives/<int:pk>/readings/<uuid:reading_id>/void/", views.void, name="reading-void"),
    path("drives/<int:pk>/checks/<int:check_id>/postpone/", views.postpone, name="check-postpone"),
    path("drives/<int:pk>/alerts/<int:alert_id>/acknowledge/", views.acknowledge, name="alert-acknowledge"),
    path("", include("measurements.messaging.urls")),
]
