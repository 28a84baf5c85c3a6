"""Desktop Chromium has no Web NFC, so a stand-in with the specified interface holds the tag."""

import pytest
from playwright.sync_api import expect

from rfid.labels import uri_of
from rfid.models.tags import Tag
from tests.plant import PASSWORD

STAND_IN = """
window.tag = { serialNumber: "04:a1:b2:c3:d4:e5:80", uri: "https://example.com/menu" };
window.NDEFReader = class {
  async scan() { window.listener = this; }
  // As specified, it waits for whichever tag comes next. An erased tag has a message too.
  write({ records }, { overwrite, signal }) {
    return new Promise((resolve, reject) => {
      signal.onabort = () => { window.pending = null; reject(signal.reason); };
      window.pending = () => {
        window.pending = signal.onabort = null;
        if (!overwrite) return reject(new DOMException("", "NotAllowedError"));
        tag.uri = records[0].data;
        resolve();
      };
      if (tag) pending(); else window.onPending?.();
    });
  }
};
window.tap = () => {
  const record = tag.uri ? { recordType: "url", data: new TextEncoder().encode(tag.uri) } : { recordType: "empty" };
  const handled = listener.onreading({ serialNumber: tag.serialNumber, message: { records: [record] } });
  window.pending?.();
  return handled;
};
// A busy test machine must not make a tap look old.
window.clock = 0;
performance.now = () => clock;
"""
OTHER_LABEL = "window.tag = { serialNumber: '04:00:00:00:00:00:02', uri: 'https://example.com/t/12345678' }"


@pytest.fixture
def page(live_server, phone_page, technician, drive):
    phone_page.goto(f"{live_server.url}/drives/{drive.pk}/label/")
    phone_page.get_by_label("Username").fill("technician")
    phone_page.get_by_label("Password").fill(PASSWORD)
    phone_page.get_by_role("button", name="Log in").click()
    return phone_page


def tap_after(page, button):
    page.get_by_role("button", name=button).click()
    expect(page.get_by_text("Hold the tag")).to_be_visible()
    page.evaluate("void tap()")


def test_without_web_nfc_the_page_says_what_to_use(page):
    expect(page.get_by_text("Use Chrome on Android")).to_be_visible()
    expect(page.get_by_role("button", name="Write with this phone")).to_be_hidden()


def test_a_phone_overwrites_only_on_request_then_checks_and_reads(page, live_server, drive):
    page.add_init_script(STAND_IN)
    page.reload()
    tap_after(page, "Write with this phone")
    expect(page.get_by_text("holds something else")).to_be_visible()
    assert page.evaluate("tag.uri") == "https://example.com/menu"
    tap_after(page, "Overwrite it")
    expect(page.get_by_text("tap it once more")).to_be_visible()
    page.evaluate("tap()")
    expect(page.get_by_text("written and checked")).to_be_visible()
    assert page.evaluate("tag.uri") == uri_of(drive)
    assert Tag.objects.values_list("uid", "revision").get() == ("04A1B2C3D4E580", 1)

    page.goto(f"{live_server.url}/labels/")
    page.evaluate("uri => Object.assign(tag, { uri, serialNumber: '04:00:00:00:00:00:01' })", uri_of(drive))
    tap_after(page, "Scan a tag")
    expect(page.get_by_role("heading", name="F-101")).to_be_visible()
    expect(page.get_by_role("alert")).to_contain_text("not registered for this drive")


@pytest.fixture
def listening(page):
    """The phone waits for a tag, and the one at hand is erased."""
    page.add_init_script(STAND_IN)
    page.reload()
    page.get_by_role("button", name="Write with this phone").click()
    expect(page.get_by_text("Hold the tag")).to_be_visible()
    page.evaluate("tag.uri = ''")
    return page


def test_an_erased_tag_is_written(listening, drive):
    listening.evaluate("tap()")
    assert listening.evaluate("tag.uri") == uri_of(drive)


@pytest.mark.parametrize(
    ("taps", "said"),
    [
        (f"const first = tap(); {OTHER_LABEL}; tap(); await first", "Nothing is written yet"),
        (
            f"window.onPending = () => {{ {OTHER_LABEL}; tap() }}; const first = tap(); tag = null; await first",
            "Another tag came",
        ),
        (f"const first = tap(); tag = null; await first; {OTHER_LABEL}; await tap()", "holds something else"),
    ],
    ids=["while the server is asked", "while the write waits", "later"],
)
def test_a_write_never_lands_on_the_next_tag(listening, taps, said):
    listening.evaluate(f"async () => {{ {taps} }}")
    expect(listening.get_by_text(said)).to_be_visible()
    assert listening.evaluate("tag.uri") == "https://example.com/t/12345678"
    assert not Tag.objects.exists()


def test_after_a_slow_answer_the_next_tap_writes(listening, drive):
    listening.evaluate("async () => { const first = tap(); clock += 5000; await first }")
    assert listening.evaluate("tag.uri") == ""
    listening.evaluate("tap()")
    assert listening.evaluate("tag.uri") == uri_of(drive)
