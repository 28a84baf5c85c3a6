from measurements.models.alerts import Alert, AlertKind, AlertStatus
from measurements.models.checks import Check, CheckKind, CheckStatus
from measurements.models.messages import Message, MessageStatus
from measurements.models.readings import Method, Reading, Stage, Verdict

__all__ = [
    "Alert",
    "AlertKind",
    "AlertStatus",
    "Check",
    "CheckKind",
    "CheckStatus",
    "Message",
    "MessageStatus",
    "Method",
    "Reading",
    "Stage",
    "Verdict",
]
