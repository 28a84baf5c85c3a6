import base64
import io
import struct
import wave
from uuid import uuid4

import pytest

from measurements.models import Reading
from measurements.models.files import DriveFile
from tests.portal.microphone.test_listening import listening_page, pump, slack_hz, visit  # noqa: F401

SAMPLES = struct.pack("<3h", 0, 1000, -1000)


@pytest.fixture(autouse=True)
def _uploads(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "uploads"


def downloaded(portal):
    answer = portal.get(f"{DriveFile.objects.get().get_absolute_url()}download/")
    return wave.open(io.BytesIO(b"".join(answer.streaming_content)))


def test_a_sound_is_kept_only_once_a_planner_has_opted_in(drive, portal_as, planner):
    portal = portal_as(planner)
    heard = {"as_found": "20.2", "as_found_heard": "20.2 20.2 20.2"}
    sent = {**heard, "sound_as_found": f"12000 {base64.b64encode(SAMPLES).decode()}"}
    assert portal.post(drive.get_absolute_url(), {**sent, "token": uuid4()}).status_code == 302
    assert not DriveFile.objects.exists()
    portal.post(f"/sites/{drive.site_id}/sounds/", {"keeps_sounds": "on"})
    assert portal.post(drive.get_absolute_url(), {**sent, "token": uuid4()}).status_code == 302
    with downloaded(portal) as sound:
        assert (sound.getframerate(), sound.readframes(9)) == (12000, SAMPLES)
    page = portal.post(
        drive.get_absolute_url(), {**heard, "token": uuid4(), "sound_as_found": "12000 ?"}, follow=True
    )
    assert "saved without its sound" in page.text
    assert Reading.objects.count() == 3


def test_the_browser_sends_what_it_heard(listening_page, visit, pump, site, portal):  # noqa: F811
    site.keeps_sounds = True
    site.save()
    visit(listening_page, pump)
    listening_page.locator("[data-part=toggle]").click()
    listening_page.locator("[name=sound_as_found][value]").wait_for(state="attached", timeout=40_000)
    with listening_page.expect_navigation():
        listening_page.get_by_role("button", name="Save", exact=True).click()
    assert DriveFile.objects.get().reading == Reading.objects.get()
    with downloaded(portal) as sound:
        assert 2 < sound.getnframes() / sound.getframerate() < 11
        assert any(sound.readframes(sound.getnframes()))
