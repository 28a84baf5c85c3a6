// Judges a reading while it is typed, so that the technician can adjust before saving. The server judges again.

const form = document.querySelector("#reading");
const bar = document.querySelector(".bar");
const preview = document.querySelector("#reading-preview");

function judge(input) {
  const text = input.value.trim().replace(",", ".");
  const marker = bar.querySelector(".marker");
  const isNumber = /^\d*\.?\d+\.?$/.test(text);
  marker.toggleAttribute("hidden", !isNumber);
  preview.hidden = !isNumber;
  if (!isNumber) return null;
  const [value, low, high] = [text, bar.dataset.low, bar.dataset.high].map(Number);
  const place = (value - low) / (high - low);
  const verdict = place < 0 ? "low" : place > 1 ? "high" : "ok";
  marker.setAttribute("x", `${Math.min(Math.max(25 + 50 * place, 3), 97)}%`);
  marker.setAttribute("class", `marker ${verdict}`);
  preview.className = `note ${verdict}`;
  preview.textContent = preview.dataset[verdict];
  return verdict;
}

for (const input of form?.querySelectorAll(".entry input") ?? []) {
  input.addEventListener("input", () => judge(input));
}
