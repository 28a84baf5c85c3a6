from measurements.models import running
from measurements.models.alerts import Alert, AlertKind, AlertStatus
from measurements.models.checks import Check, CheckKind, CheckStatus
from measurements.models.inspections import Checklist, ChecklistKind, Finding, Outcome
from measurements.models.messages import Message, MessageStatus
from measurements.models.readings import Method, Reading, Stage, Verdict

__all__ = [
    "Alert",
    "AlertKind",
    "AlertStatus",
    "Check",
    "CheckKind",
    "CheckStatus",
    "Checklist",
    "ChecklistKind",
    "Finding",
    "Message",
    "MessageStatus",
    "Method",
    "Outcome",
    "Reading",
    "Stage",
    "Verdict",
    "running",
]
