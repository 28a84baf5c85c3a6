import pytest
from django.urls import reverse, set_script_prefix

from common.addresses import absolute_url, without_base_path


@pytest.fixture(autouse=True)
def _under_belts(settings):
    settings.BASE_URL, settings.FORCE_SCRIPT_NAME = "https://example.com/belts", "/belts"
    yield
    set_script_prefix("/")


@pytest.mark.parametrize("prefix", ["/", "/belts/"], ids=["in a background thread", "in a request"])
def test_a_link_has_the_path_once(prefix):
    set_script_prefix(prefix)
    assert absolute_url(reverse("drives")) == "https://example.com/belts/drives/"


@pytest.mark.parametrize(
    ("asked", "meant"),
    [("/belts/drives/", "/drives/"), ("/drives/", "/drives/"), ("/belts", "/"), ("/beltsx/", "/beltsx/")],
)
def test_a_proxy_may_strip_the_path_or_pass_it_on(asked, meant):
    assert without_base_path(asked) == meant
