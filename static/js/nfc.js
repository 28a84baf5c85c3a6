// Reading and writing tags with Web NFC, which Chrome on Android has on HTTPS pages.

const LABEL = /\/t\/(\d{8})\/?(?:[?#]|$)/;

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
      if (busy) return;
      busy = true;
      await onTap(tap, session).catch(() => say("failed", "bad"));
      busy = false;
    };
    reader.onreadingerror = () => say("unreadable", "bad");
    try {
      await reader.scan({ signal: listening.signal });
      say("waiting", "info");
    } catch {
      say("refused", "bad");
    }
  }

  for (const button of panel.querySelectorAll("button")) button.addEventListener("click", listen);
}

function openScanned(panel) {
  return async ({ message, serialNumber }) => {
    location.assign(`${panel.dataset.search}?${new URLSearchParams({ q: uriOn(message), uid: serialNumber })}`);
  };
}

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
    const query = new URLSearchParams({ uid, ...(overwrite && { overwrite }) });
    const answer = await (await fetch(`${panel.dataset.mayWrite}?${query}`)).json();
    const isEmpty = message.records.every((record) => record.recordType === "empty");
    const isForeign = !isEmpty && LABEL.exec(held)?.[1] !== panel.dataset.drive;
    if (answer.objection || (isForeign && !overwrite)) {
      overwriteButton.hidden = overwrite;
      return say("foreign", "warn", answer.objection);
    }
    const records = [{ recordType: "url", data: answer.uri }];
    await session.reader.write({ records }, { overwrite: !isEmpty, signal: session.signal });
    if (uid) await register(uid, answer.uri, overwrite);
    overwriteButton.hidden = true;
    session.written = { uid, uri: answer.uri };
    return say("written", "info");
  };
}

if ("NDEFReader" in window) {
  for (const note of document.querySelectorAll("[data-without-nfc]")) note.hidden = true;
  for (const panel of document.querySelectorAll("[data-nfc]")) {
    panel.hidden = false;
    startPanel(panel, panel.dataset.nfc === "write" ? writeLabel(panel) : openScanned(panel));
  }
}
