from django.urls import path

from measurements.messaging import mail_page, status, views

urlpatterns = [
    path("messages/", views.message_list, name="messages"),
    path("messages/<int:pk>/", views.message_detail, name="message"),
    path("messages/settings/", views.notification_settings, name="notifications"),
    path("messages/settings/calendar/", views.new_calendar_link, name="calendar-renew"),
    path("calendar/<str:secret>.ics", views.calendar, name="calendar"),
    path("assignments/", views.assignments, name="assignments"),
    path("assignments/<int:pk>/", views.assignments, name="site-assignments"),
    path("status/", status.status, name="status"),
    path("status/mail/", mail_page.mail_server, name="mail-server"),
    path("status/mail/remove/", mail_page.remove, name="mail-server-remove"),
    path("status/test-mail/", status.test_mail, name="test-mail"),
    path("status/messages/<int:pk>/retry/", status.retry, name="message-retry"),
    path("status/messages/retry/", status.retry_all, name="message-retry-all"),
    path("status/webhooks/new/", status.webhook_edit, name="webhook-new"),
    path("status/webhooks/<int:pk>/", status.webhook_edit, name="webhook-edit"),
    path("status/webhooks/<int:pk>/secret/", status.webhook_secret, name="webhook-secret"),
    path("status/webhooks/<int:pk>/test/", status.webhook_test, name="webhook-test"),
]
