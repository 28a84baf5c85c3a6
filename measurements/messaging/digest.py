"""When a person's daily digest goes out."""

from datetime import UTC, datetime, timedelta

from accounts.models import Site, User
from measurements.models import settings_of


def digest_time_from(moment: datetime, user: User, site: Site) -> datetime:
    """The first digest time at or after `moment`, by the site's clock."""
    local = moment.astimezone(site.zone)
    slot = local.replace(hour=settings_of(user).digest_hour, minute=0, second=0, microsecond=0)
    return (slot if slot >= local else slot + timedelta(days=1)).astimezone(UTC)
