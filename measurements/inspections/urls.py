from django.urls import path
from rest_framework.routers import SimpleRouter

from measurements.inspections import api, views

urlpatterns = [
    path("drives/<int:pk>/inspections/", views.history, name="inspections"),
    path("drives/<int:pk>/checklists/new/<slug:kind>/", views.new_checklist, name="checklist-new"),
    path("drives/<int:pk>/checklists/<uuid:record_id>/", views.checklist_page, name="checklist"),
    path("drives/<int:pk>/checklists/<uuid:record_id>/void/", views.void, {"records": "checklists"}),
    path("drives/<int:pk>/troubleshooting/", views.symptom_list, name="troubleshooting"),
    path("drives/<int:pk>/troubleshooting/<slug:symptom>/", views.symptom_page, name="symptom"),
    path("drives/<int:pk>/findings/<uuid:record_id>/", views.finding_page, name="finding"),
    path("drives/<int:pk>/findings/<uuid:record_id>/void/", views.void, {"records": "findings"}),
]

router = SimpleRouter()
router.register("checklists", api.ChecklistViewSet, "api-checklist")
router.register("findings", api.FindingViewSet, "api-finding")

api_urlpatterns = [path("drives/<int:pk>/troubleshooting/", api.TroubleshootingView.as_view()), *router.urls]
