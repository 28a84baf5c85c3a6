import uuid
from typing import ClassVar

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import SiteQuerySet, User
from drives.models import Drive
from measurements.models.alerts import Alert
from measurements.models.checks import Check


class MessageStatus(models.TextChoices):
    PENDING = "pending", _("Waiting")
    SENT = "sent", _("Sent")
    FAILED = "failed", _("Failed")
    WITHDRAWN = "withdrawn", _("No longer needed")


class Message(models.Model):
    """A row of the outbox."""

    SITE_PATH: ClassVar = "drive__site_id"

    occasion = models.CharField(max_length=120)
    recipient = models.ForeignKey(User, models.PROTECT, related_name="messages")
    # If set, the mail goes here instead, and `recipient` is the user who sent it and gets the replies.
    outside_address = models.EmailField(blank=True, default="")
    drive = models.ForeignKey(Drive, models.PROTECT, null=True, related_name="+", db_index=False)
    due_check = models.ForeignKey(Check, models.PROTECT, null=True, related_name="messages")
    alert = models.ForeignKey(Alert, models.PROTECT, null=True, related_name="messages")
    subject = models.TextField()
    text = models.TextField()
    html = models.TextField()
    message_id = models.UUIDField(default=uuid.uuid4)
    created_at = models.DateTimeField(default=timezone.now)
    status = models.CharField(max_length=10, choices=MessageStatus, default=MessageStatus.PENDING)
    # Also the lease: a sender claims a row by moving this into the future.
    next_attempt_at = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveIntegerField(default=0)
    last_error = models.TextField(blank=True)
    sent_at = models.DateTimeField(null=True)

    objects = SiteQuerySet["Message"].as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["occasion", "recipient"], name="one_message_per_occasion")
        ]
        indexes = [models.Index(fields=["status", "next_attempt_at"])]

    def __str__(self) -> str:
        return self.subject


class Attachment(models.Model):
    """Kept apart, so that a list of messages loads no files. Deleted once its message is sent or has failed."""

    message = models.ForeignKey(Message, models.CASCADE, related_name="attachments")
    name = models.CharField(max_length=100)
    content_type = models.CharField(max_length=100)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name
