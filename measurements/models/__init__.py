from measurements.models import files, running, store
from measurements.models.alerts import Alert, AlertKind, AlertStatus
from measurements.models.checks import Check, CheckKind, CheckMove, CheckStatus
from measurements.models.duties import Assignment, NotificationSettings, settings_of
from measurements.models.inspections import Checklist, ChecklistKind, Finding, Outcome
from measurements.models.messages import Attachment, Heartbeat, Message, MessageStatus, Occasion, Webhook
from measurements.models.readings import Method, Reading, Stage, Verdict

__all__ = [
    "Alert",
    "AlertKind",
    "AlertStatus",
    "Assignment",
    "Attachment",
    "Check",
    "CheckKind",
    "CheckMove",
    "CheckStatus",
    "Checklist",
    "ChecklistKind",
    "Finding",
    "Heartbeat",
    "Message",
    "MessageStatus",
    "Method",
    "NotificationSettings",
    "Occasion",
    "Outcome",
    "Reading",
    "Stage",
    "Verdict",
    "Webhook",
    "files",
    "running",
    "settings_of",
    "store",
]
