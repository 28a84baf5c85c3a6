from django import template

from accounts.models import Role, User

register = template.Library()


@register.filter
def records_at(user: User, site_id: int) -> bool:
    """For lists across sites, where the user's role can differ from row to row."""
    return user.has_role(Role.TECHNICIAN, site_id)
