// Small comforts for every page. Each page works without them.

import "./offline/start.js";

// A changed filter applies at once.
for (const select of document.querySelectorAll(".filters select")) {
  select.addEventListener("change", () => select.form.requestSubmit());
}

// Ask before a step that one stray tap would otherwise take.
for (const form of document.querySelectorAll("form[data-confirm]")) {
  form.addEventListener("submit", (event) => {
    if (!confirm(form.dataset.confirm)) event.preventDefault();
  });
}

// Enter presses a form's first button. In a part with a button of its own, it must press that one.
for (const part of document.querySelectorAll("[data-own-button]")) {
  part.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || !event.target.matches("input")) return;
    event.preventDefault();
    part.querySelector("button").click();
  });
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
const signOn = document.querySelector("#sign-on");
if (signOn && next.value) signOn.search = new URLSearchParams({ next: next.value });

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

// Ticking rows for a change to many drives.
for (const form of document.querySelectorAll("[data-picking]")) {
  const [all, boxes] = [form.querySelector("[data-pick-all]"), [...form.querySelectorAll("[name=drive]")]];
  if (!all) continue;
  all.hidden = false;
  const showCount = (event) => {
    if (event.target === all) for (const box of boxes) box.checked = all.checked;
    const [count, option] = [boxes.filter((box) => box.checked).length, form.elements.scope.options[0]];
    option.textContent = `${option.dataset.text}: ${count}`;
    if (event.target.type === "checkbox") option.selected = true;
    all.indeterminate = count > 0 && count < boxes.length;
  };
  form.addEventListener("change", showCount);
  addEventListener("pageshow", showCount);
}
