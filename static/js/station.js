// Opens the labels tapped on the user's reader station, and keeps the station's pages up to date.

const POLL_MS = 1000;
const listener = document.querySelector("[data-station-listener]");
const note = listener.querySelector(".note");
const storageKey = `spanwise.station.${listener.dataset.user}`;

// A browser may forbid storage altogether.
function listening() {
  try {
    return localStorage.getItem(storageKey) === "on";
  } catch {
    return false;
  }
}

function listen(on) {
  try {
    localStorage.setItem(storageKey, on ? "on" : "off");
  } catch {
    // The switch then stays off.
  }
}

function repeat(task) {
  setTimeout(async () => {
    try {
      if (!document.hidden) await task();
    } catch {
      // The server is restarting, or the network is down: the next round tries again.
    }
    repeat(task);
  }, POLL_MS);
}

async function ask(url, options) {
  const response = await fetch(url, { redirect: "error", signal: AbortSignal.timeout(10_000), ...options });
  if (!response.ok) throw new Error(`Status ${response.status}`);
  return response;
}

const edited = new Set();
document.addEventListener("input", ({ target }) => {
  if (target.form && !target.form.matches("[role=search], .filters")) edited.add(target);
});

// Scripts and the browser's Back button fill fields without an input event.
function differsFromPage(field) {
  if (field.matches("[type=checkbox], [type=radio]")) return field.checked !== field.defaultChecked;
  return field.value.trim() !== field.defaultValue.trim();
}

function leavingLosesWork() {
  return (
    "posted" in listener.dataset ||
    document.querySelector("[data-station-busy]") !== null ||
    [...edited].some((field) => field.isConnected) ||
    [...document.querySelectorAll("main form[method=post] :is(input:not([type=hidden]), textarea)")].some(differsFromPage)
  );
}

function open({ title, url }) {
  const target = new URL(url, location.href);
  if (target.origin !== location.origin) return;
  if (leavingLosesWork()) {
    note.querySelector("strong").textContent = title;
    note.querySelector("a").href = target;
    note.hidden = false;
    return;
  }
  const samePage = target.pathname === location.pathname && target.search === location.search;
  location.assign(target);
  if (samePage && target.hash) location.reload(); // a new fragment alone would leave old values showing
}

for (const control of note.querySelectorAll("a, button")) control.addEventListener("click", () => (note.hidden = true));

repeat(async () => {
  if (!listening()) return;
  const { stationListener, csrf } = listener.dataset;
  const tap = await (await ask(stationListener, { method: "POST", headers: { "X-CSRFToken": csrf } })).json();
  if (tap.url) open(tap);
});

document.addEventListener("submit", ({ target }) => {
  if (target.matches("[data-station-start]")) listen(true);
});

const toggle = document.querySelector("[data-station-switch]");
if (toggle) {
  toggle.checked = listening();
  toggle.addEventListener("change", () => listen(toggle.checked));
}

const live = document.querySelector("[data-station-live]");
if (live) {
  const offline = document.querySelector("[data-station-offline]");
  let shown = live.innerHTML.trim();
  repeat(async () => {
    const html = await ask("?part").then((response) => response.text(), () => null);
    offline.hidden = html !== null;
    if (html === null) return;
    const fresh = document.createElement("div");
    fresh.innerHTML = html;
    // Left alone while nothing changes, so that the focus stays and screen readers keep quiet.
    if (fresh.innerHTML.trim() === shown) return;
    shown = fresh.innerHTML.trim();
    const focused = live.contains(document.activeElement) && document.activeElement.name;
    live.replaceChildren(...fresh.childNodes);
    if (focused) live.querySelector(`[name=${focused}]`)?.focus();
  });
}
