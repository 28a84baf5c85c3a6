// Tries what this browser can do, and says so on the page.

import { installWorker } from "./offline/start.js";

async function hasDevice(kind, permission) {
  const { state } = await navigator.permissions?.query({ name: permission }).catch(() => null) ?? {};
  return state !== "denied" && (await navigator.mediaDevices.enumerateDevices()).some((device) => device.kind === kind);
}

const TRIALS = {
  // A certificate warning that was clicked away leaves the interface in place, and fails only here.
  async offline() {
    localStorage.getItem("spanwise.user");
    if (await navigator.serviceWorker.getRegistration()) return Boolean(navigator.locks);
    return navigator.locks && (await installWorker());
  },
  storage: async () => (await navigator.storage.persisted()) || navigator.storage.persist(),
  camera: () => hasDevice("videoinput", "camera"),
  microphone: () => hasDevice("audioinput", "microphone"),
  nfc: async () => "NDEFReader" in window,
};

const works = (ability) => TRIALS[ability]().catch(() => false);

for (const row of document.querySelectorAll("[data-ability]")) {
  works(row.dataset.ability).then((does) => {
    const { yes, no } = row.parentElement.dataset;
    Object.assign(row.querySelector(".badge"), { className: `badge ${does ? "ok" : "warn"}`, textContent: does ? yes : no });
    row.querySelector("small").hidden = does;
  });
}

// Asking for persistence may open a prompt, so these notes only look.
const limits = document.querySelector("#offline-limits");
if (limits) {
  const lack = (await works("offline")) ? !(await navigator.storage?.persisted?.()) && "storage" : "offline";
  for (const note of limits.children) note.hidden = note.dataset.lacks !== lack;
  limits.hidden = !lack;
}
