from django.urls import path

from measurements import views

urlpatterns = [
    path("drives/<int:pk>/fit/", views.fit, name="fit"),
    path("drives/<int:pk>/belts/<int:belt_set_id>/", views.belt_set_edit, name="belt-set-edit"),
    path("drives/<int:pk>/readings/", views.reading_list, name="readings"),
    path("drives/<int:pk>/readings/<uuid:reading_id>/void/", views.void, name="reading-void"),
    path("messages/", views.message_list, name="messages"),
    path("messages/<int:pk>/", views.message_detail, name="message"),
]
