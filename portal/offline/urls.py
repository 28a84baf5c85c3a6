from django.urls import path

from portal.offline import api, phones, views

urlpatterns = [
    path("offline/", views.field_page, name="offline"),
    path("phone/", phones.phone_page, name="phone"),
    path("ca.crt", phones.root_certificate, name="root-certificate"),
    path("service-worker.js", views.service_worker, name="service-worker"),
    path("manifest.webmanifest", views.manifest, name="manifest"),
]
api_urlpatterns = [
    path("offline/contact/", api.ContactView.as_view()),
    path("offline/drives/", api.DrivesView.as_view()),
    path("offline/forms/", api.KeptFormView.as_view()),
]
