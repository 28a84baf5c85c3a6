from django.urls import path

from portal.views import calculator, drive, editing, forecasts, health, lists, survey, today

urlpatterns = [
    path("", today.today, name="today"),
    path("healthz", health.healthz, name="healthz"),
    path("menu/", lists.menu, name="menu"),
    path("survey/", survey.survey_progress, name="survey"),
    path("search/", lists.search, name="search"),
    path("preview/", editing.preview, name="preview"),
    path("calculator/", calculator.calculator, name="calculator"),
    path("calculator/rig/", calculator.rig, name="rig"),
    path("drives/<int:pk>/working/", calculator.drive_working, name="drive-working"),
    path("forecast/", forecasts.forecast_list, name="forecasts"),
    path("forecast/export/", forecasts.forecast_export, name="forecast-export"),
    path("forecast/<int:pk>/bring-forward/", forecasts.bring_check_forward, name="check-bring-forward"),
    path("drives/", lists.drive_list, name="drives"),
    path("drives/new/", editing.drive_edit, name="drive-new"),
    path("drives/<int:pk>/", drive.drive_page, name="drive"),
    path("drives/<int:pk>/edit/", editing.drive_edit, name="drive-edit"),
    path("drives/<int:pk>/retire/", editing.drive_retire, name="drive-retire"),
    path("machines/", lists.machine_list, name="machines"),
    path("machines/new/", editing.machine_edit, name="machine-new"),
    path("machines/<int:pk>/", lists.machine_page, name="machine"),
    path("machines/<int:pk>/edit/", editing.machine_edit, name="machine-edit"),
    path("machines/<int:pk>/retire/", editing.machine_retire, name="machine-retire"),
    path("machines/<int:machine_id>/drives/new/", editing.drive_edit, name="machine-drive-new"),
    path("machines/<int:machine_id>/preview/", editing.preview, name="machine-preview"),
    path("sites/", lists.site_list, name="sites"),
    path("sites/new/", editing.site_edit, name="site-new"),
    path("sites/<int:pk>/", editing.site_edit, name="site-edit"),
    path("sites/<int:pk>/retire/", editing.site_retire, name="site-retire"),
]
