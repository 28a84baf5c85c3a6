from django.urls import path, re_path

from rfid import views

urlpatterns = [
    re_path(r"^t/(?P<digits>[0-9]{8})/?$", views.open_label, name="label-open"),
    re_path(r"^t/(?P<digits>[0-9]{8})/check/$", views.check_label, name="label-check"),
    path("drives/<int:pk>/qr.svg", views.qr_code, name="label-qr"),
]
