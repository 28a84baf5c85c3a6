from django.urls import path

from portal.documents import api, views

urlpatterns = [
    path("drives/<int:pk>/data-sheet/", views.sheet_page, name="data-sheet"),
    path("drives/<int:pk>/data-sheet/edit/", views.sheet_edit, name="data-sheet-edit"),
    path("drives/<int:pk>/data-sheet.pdf", views.sheet_print, name="data-sheet-pdf"),
    path("drives/<int:pk>/job-card.pdf", views.job_card_print, name="job-card-pdf"),
]
api_urlpatterns = [
    path("drives/<int:pk>/data-sheet/", api.DataSheetView.as_view()),
    path("drives/<int:pk>/data-sheet.pdf", api.DataSheetPdfView.as_view()),
    path("drives/<int:pk>/job-card.pdf", api.JobCardPdfView.as_view()),
]
