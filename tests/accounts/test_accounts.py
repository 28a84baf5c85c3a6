import re

import pytest
from django.test import Client

from accounts.models import User
from accounts.tokens import issue_setup_secret
from tests.plant import PASSWORD, make_site, make_user


def log_in(client, name, password=PASSWORD):
    return client.post("/login/", {"username": name, "password": password}).status_code


def set_password(link, password):
    client = Client()
    form_url = client.get(link).url
    return client.post(form_url, {"new_password1": password, "new_password2": password}).status_code


def secret_on(page):
    return re.search(r'id="secret">(.*?)<', page.text)[1]


def test_the_setup_link_works_once(client, site):
    link = f"/setup/{issue_setup_secret()}/"
    form = {
        "username": "boss",
        "email": "boss@example.com",
        "site_name": "North",
        "timezone": "Europe/Berlin",
    }
    assert client.get("/setup/guess/").status_code == 404
    assert list(client.post(link, {**form, "password": "123"}).context["form"].errors) == ["password"]
    assert client.post(link, {**form, "password": PASSWORD}).url == "/"
    assert Client().post(link, {**form, "username": "second", "password": PASSWORD}).status_code == 404
    assert User.objects.get().global_role == "admin"


def test_five_wrong_passwords_close_that_login_only(client, technician, planner):
    for spelling in ("technician", "Technician", "TECHNICIAN", "technician", "technician"):
        log_in(client, spelling, "wrong")
    assert log_in(client, "technician") == 429
    assert log_in(client, "planner") == 302


def test_a_password_is_reset_by_mail_and_not_by_a_flood_of_it(client, mail, technician):
    for address in ("Technician@example.com", "technician@example.com", "nobody@example.com"):
        assert client.post("/password/reset/", {"email": address}).status_code == 302
    (message,) = mail.messages
    assert set_password(re.search(r"http\S+", message.get_content())[0], "another phrase") == 302
    assert log_in(client, "technician", "another phrase") == 302


def test_an_admin_adds_a_user_who_sets_a_password_by_link(portal, site, client):
    page = portal.post(
        "/users/new/", {"username": "fitter", "is_active": "on", f"site_{site.pk}": "technician"}
    )
    assert set_password(secret_on(page), PASSWORD) == 302
    assert log_in(client, "fitter") == 302
    assert User.objects.get(username="fitter").site_roles == {site.pk: "technician"}


def test_a_token_works_until_it_is_revoked(portal, technician, client):
    secret = secret_on(portal.post(f"/users/{technician.pk}/tokens/", {"name": "PLC"}))
    headers = {"Authorization": f"Bearer {secret}"}
    assert client.get("/api/v1/me/", headers=headers).json()["username"] == "technician"
    portal.post(f"/users/{technician.pk}/tokens/{technician.tokens.get().pk}/revoke/")
    assert client.get("/api/v1/me/", headers=headers).status_code == 401


def test_a_sites_admin_cannot_take_over_an_account_that_reaches_further(portal_as, site, planner):
    planner.memberships.create(site=make_site("Elsewhere"), role="admin")
    local = make_user("local", "admin", site)
    portal = portal_as(local)
    assert portal.post(f"/users/{planner.pk}/password-link/").status_code == 403
    assert portal.post(f"/users/{planner.pk}/tokens/", {"name": "x"}).status_code == 403
    portal.post(f"/users/{planner.pk}/", {"email": "local@example.com", f"site_{site.pk}": "viewer"})
    portal.post(f"/users/{local.pk}/", {"username": "local", "global_role": "admin", "is_active": "on"})
    planner = User.objects.get(pk=planner.pk)
    assert (planner.email, planner.site_roles[site.pk]) == ("planner@example.com", "viewer")
    assert User.objects.get(pk=local.pk).global_role == ""


def test_the_last_admin_stays(portal, admin):
    page = portal.post(
        f"/users/{admin.pk}/", {"username": "admin", "is_active": "on", "global_role": "viewer"}
    )
    assert "last admin" in page.text
    assert User.objects.get().global_role == "admin"


@pytest.mark.parametrize("page", ["/users/", "/users/new/", "/sites/", "/sites/new/"])
def test_planners_manage_no_users_or_sites(portal_as, planner, page):
    assert portal_as(planner).get(page).status_code == 403
