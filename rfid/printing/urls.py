from django.urls import path

from rfid.printing import api, views

urlpatterns = [
    path("labels/print/", views.print_labels, name="label-print"),
    path("labels/print/labels.pdf", views.open_pdf, name="label-pdf"),
    path("sites/<int:pk>/label-design/", views.edit_design, name="site-label-design"),
]
api_urlpatterns = [
    path("label-prints/pdf/", api.LabelsPdfView.as_view()),
    path("label-prints/package/", api.PackageView.as_view()),
    path("label-prints/email/", api.PackageMailView.as_view()),
]
