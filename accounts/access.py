"""Who may do what. An actor of None is the operator at the command line, who may do everything."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from accounts.models import Role, User


def user_of(request: Any) -> User:
    """The logged-in user; middleware and the API's default permission have turned everybody else away."""
    user = request.user
    if not isinstance(user, User):
        raise PermissionDenied
    return user


def require_role(actor: User | None, least: Role, site_id: int) -> None:
    if actor is not None and not actor.has_role(least, site_id):
        raise PermissionDenied(_("This needs the role %(role)s on this site.") % {"role": least.label})


def require_role_anywhere(actor: User | None, least: Role) -> None:
    if actor is not None and not actor.has_role_anywhere(least):
        raise PermissionDenied(_("This needs the role %(role)s.") % {"role": least.label})


def require_global_admin(actor: User | None) -> None:
    if actor is not None and actor.global_role != Role.ADMIN:
        raise PermissionDenied(_("This needs an admin of every site."))


def may_manage(actor: User | None, user: User) -> bool:
    """Whoever controls an account gains its roles, so a site's admin manages only accounts within reach."""
    site_ids = None if actor is None else actor.site_ids(Role.ADMIN)
    if site_ids is None:
        return True
    return not user.global_role and bool(user.site_roles) and set(user.site_roles) <= set(site_ids)


def require_owner_or_manager(actor: User | None, user: User) -> None:
    if actor != user and not may_manage(actor, user):
        raise PermissionDenied
