import pytest

from tests.portal.microphone.test_listening import listening_page, pump, slack_hz  # noqa: F401
from tests.portal.offline.conftest import Phone


@pytest.mark.usefixtures("technician", "pump")
def test_the_microphone_works_offline(listening_page, network, machine, slack_hz):  # noqa: F811
    phone, drive = Phone(listening_page, network), machine.drives.get()
    phone.log_in()
    network.is_up = False
    phone.open(drive.get_absolute_url())
    phone.press("Use the microphone")
    phone.shows("from three plucks that agree")
    phone.press("Save")
    phone.shows("Too low", ".verdict")
    phone.reconnect()
    phone.shows("Everything is sent.")
    values = drive.readings.get().values
    assert values["source"] == "microphone"
    assert values["frequencies_hz"] == pytest.approx([slack_hz] * 3, rel=0.01)
