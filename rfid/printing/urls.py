from django.urls import path

from rfid.printing import api, printer_views, views

urlpatterns = [
    path("labels/print/", views.print_labels, name="label-print"),
    path("labels/print/labels.pdf", views.open_pdf, name="label-pdf"),
    path("sites/<int:pk>/label-design/", views.edit_design, name="site-label-design"),
    path("sites/<int:pk>/printers/", printer_views.edit_printer, name="site-printers"),
    path("sites/<int:pk>/printers/<int:printer_id>/", printer_views.edit_printer, name="site-printer"),
    path("labels/print/files/<int:pk>/", views.file_page, name="label-file"),
    path("labels/print/files/<int:pk>/labels.pdf", views.file_pdf, name="label-file-pdf"),
    path("labels/print/runs/<int:pk>/", printer_views.run_page, name="print-run"),
]
api_urlpatterns = [
    path("label-prints/pdf/", api.LabelsPdfView.as_view()),
    path("label-prints/zpl/", api.ZplView.as_view()),
    path("label-prints/package/", api.PackageView.as_view()),
    path("label-prints/email/", api.PackageMailView.as_view()),
]
