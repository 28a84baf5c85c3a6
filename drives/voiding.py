from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from common.tracking import Tracked


class Voiding(Tracked):
    """A row that stays in the record when it turns out to be wrong, with who said so and why."""

    voided_at = models.DateTimeField(null=True, blank=True)
    voided_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )
    void_reason = models.TextField(blank=True)

    class Meta:
        abstract = True

    @property
    def author_id(self) -> int | None:
        raise NotImplementedError

    def may_be_voided_by(self, user: User, site_id: int) -> bool:
        return user.may_amend(self.author_id, site_id)

    def void(self, *, actor: User | None, site_id: int, reason: str) -> bool:
        """False if it was void already. The caller holds the lock, and brings what follows from it in step."""
        self.refresh_from_db()
        if actor and not self.may_be_voided_by(actor, site_id):
            raise PermissionDenied(_("Only a planner, or the technician who made it, can void this record."))
        if not reason.strip():
            raise ValidationError({"reason": _("Say why the record is wrong.")})
        if self.voided_at:
            return False
        self.voided_at, self.voided_by, self.void_reason = timezone.now(), actor, reason
        self.save()
        return True
