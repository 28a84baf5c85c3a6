// Reading and writing tags with Web NFC, which Chrome on Android has on HTTPS pages.

const LABEL = /\/t\/(\d{8})\/?(?:[?#]|$)/;
// A write waits for whichever tag comes next. So it starts only just after a tap, and is soon given up.
const FRESH_TAP_MS = 1500;
const WRITE_MS = 1000;

function uriOn(message) {
  const record = message.records.find((each) => each.recordType === "url");
  return record ? new TextDecoder().decode(record.data) : "";
}

function startPanel(panel, onTap) {
  const status = panel.querySelector("[data-nfc-status]");
  let listening;
  const say = (key, tone, text = status.dataset[key]) => {
    Object.assign(status, { hidden: false, className: `note ${tone}`, textContent: text });
  };
  const stop = () => listening?.abort();

  async function listen(event) {
    stop();
    listening = new AbortController();
    const reader = new NDEFReader();
    const session = { reader, say, stop, signal: listening.signal, overwrite: "overwrite" in event.currentTarget.dataset };
    let busy = false;
    reader.onreading = async (tap) => {
      session.noteTap?.(tap.serialNumber);
      if (busy) return;
      busy = true;
      await onTap(tap, session).catch(() => say("failed", "bad"));
      busy = false;
    };
    reader.onreadingerror = () => {
      session.noteTap?.(null);
      say("unreadable", "bad");
    };
    try {
      await reader.scan({ signal: listening.signal });
      say("waiting", "info");
    } catch {
      say("refused", "bad");
    }
  }

  for (const button of panel.querySelectorAll("button")) button.addEventListener("click", listen);
}

/** Scanned text goes to the portal's own search. It is never opened as an address. */
export function lookUp(panel, query) {
  const address = new URL(panel.closest("[data-search]").dataset.search, location.href);
  for (const [name, value] of Object.entries(query)) address.searchParams.set(name, value.slice(0, 2000));
  location.assign(address);
}

const openScanned = (panel) => async ({ message, serialNumber }) => lookUp(panel, { q: uriOn(message), uid: serialNumber });

function writeLabel(panel) {
  const overwriteButton = panel.querySelector("[data-overwrite]");

  async function register(uid, uri, overwrite) {
    const response = await fetch(panel.dataset.tags, {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-CSRFToken": panel.dataset.csrf },
      body: JSON.stringify({ drive: Number(panel.dataset.drive), uid, uri, overwrite }),
    });
    if (!response.ok) throw new Error(`The register answered ${response.status}`);
  }

  return async ({ message, serialNumber: uid }, session) => {
    const { say, overwrite } = session;
    const held = uriOn(message);
    if (session.written?.uid === uid) {
      // Web NFC cannot read back during one tap, so the second tap is the proof.
      session.stop();
      return held === session.written.uri ? say("verified", "ok") : say("failed", "bad");
    }
    if (session.written) return say("written", "info");
    const tappedAt = performance.now();
    const anotherTag = new AbortController();
    session.noteTap = (other) => other === uid || anotherTag.abort();
    const query = new URLSearchParams({ uid, ...(overwrite && { overwrite }) });
    const answer = session.asked?.uid === uid ? session.asked.answer : await (await fetch(`${panel.dataset.mayWrite}?${query}`)).json();
    session.asked = { uid, answer };
    const isEmpty = message.records.every((record) => record.recordType === "empty");
    const isForeign = !isEmpty && LABEL.exec(held)?.[1] !== panel.dataset.drive;
    if (answer.objection || (isForeign && !overwrite)) {
      overwriteButton.hidden = overwrite;
      return say("foreign", "warn", answer.objection);
    }
    if (anotherTag.signal.aborted || performance.now() - tappedAt > FRESH_TAP_MS) return say("again", "warn");
    const records = [{ recordType: "url", data: answer.uri }];
    const signal = AbortSignal.any([session.signal, anotherTag.signal, AbortSignal.timeout(WRITE_MS)]);
    // An erased tag holds one empty record, which counts as a message.
    const writing = session.reader.write({ records }, { overwrite: message.records.length > 0, signal });
    const isWritten = await writing.then(() => true, () => false);
    if (anotherTag.signal.aborted) {
      session.stop();
      return say("swapped", "bad");
    }
    if (!isWritten) return say("failed", "bad");
    if (uid) await register(uid, answer.uri, overwrite);
    overwriteButton.hidden = true;
    session.written = { uid, uri: answer.uri };
    return say("written", "info");
  };
}

export function startNfc(part) {
  if (!("NDEFReader" in window)) return;
  for (const note of part.querySelectorAll("[data-without-nfc]")) note.hidden = true;
  for (const panel of part.querySelectorAll("[data-nfc][hidden]")) {
    panel.hidden = false;
    startPanel(panel, panel.dataset.nfc === "write" ? writeLabel(panel) : openScanned(panel));
    // Once allowed, reading needs no tap on the button.
    if (panel.closest("[data-scanner]")) {
      navigator.permissions.query({ name: "nfc" }).then(({ state }) => state === "granted" && panel.querySelector("button").click(), () => {});
    }
  }
}

startNfc(document);
