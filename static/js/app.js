// Small comforts for every page. Each page works without them.

import "./offline/start.js";

// A changed filter applies at once.
for (const select of document.querySelectorAll(".filters select")) {
  select.addEventListener("change", () => select.form.requestSubmit());
}

// A double tap in gloves must not record a fitting twice.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  if (event.timeStamp - Number(form.dataset.sentAt ?? -Infinity) < 2000) event.preventDefault();
  else form.dataset.sentAt = event.timeStamp;
});

// A scanned label's data is in the fragment, which no server sees: carry it through the login.
const next = document.querySelector("input[name=next]");
if (next?.value && location.hash && !next.value.includes("#")) next.value += location.hash;

const zone = document.querySelector("[data-guess-zone] select[name=timezone]");
const localZone = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (zone?.value === "UTC" && [...zone.options].some((option) => option.value === localZone)) zone.value = localZone;

document.querySelector("[aria-invalid=true]")?.focus();

async function checkLabel(slot) {
  // A shorter fragment is a link to a part of the page.
  const data = location.hash.length > 30 ? location.hash.slice(1) : "";
  const uid = new URLSearchParams(location.search).get("uid") ?? "";
  if (!data && !uid) return;
  const response = await fetch(`${slot.dataset.labelCheck}?${new URLSearchParams({ data, uid })}`);
  if (!response.ok || response.redirected) return;
  slot.innerHTML = await response.text();
  slot.hidden = !slot.childElementCount;
}

const labelSlot = document.querySelector("[data-label-check]");
if (labelSlot) {
  checkLabel(labelSlot);
  addEventListener("hashchange", () => checkLabel(labelSlot));
}
