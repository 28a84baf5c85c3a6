// Judges a reading while it is typed, so that the technician can adjust before saving. The server judges again.

import { attachMicrophone, hzText } from "./microphone.js";
import { mean } from "./plucks.js";

const form = document.querySelector("#reading");
const bar = document.querySelector(".bar");
const marker = bar.querySelector(".marker");
const preview = document.querySelector("#reading-preview");
const microphone = form?.querySelector("[data-microphone]");
let chosenStage = null;

function showOnBand(value) {
  const [low, high] = [bar.dataset.low, bar.dataset.high].map(Number);
  const place = (value - low) / (high - low);
  const verdict = place < 0 ? "low" : place > 1 ? "high" : "ok";
  marker.setAttribute("x", `${Math.min(Math.max(25 + 50 * place, 3), 97)}%`);
  marker.setAttribute("class", `marker ${verdict}`);
  marker.removeAttribute("hidden");
  return verdict;
}

function judge(entered) {
  const text = entered.trim().replace(",", ".");
  const isNumber = /^\d*\.?\d+\.?$/.test(text);
  marker.toggleAttribute("hidden", !isNumber);
  preview.hidden = !isNumber;
  if (!isNumber) return null;
  const verdict = showOnBand(Number(text));
  preview.className = `note ${verdict}`;
  preview.textContent = preview.dataset[verdict];
  return verdict;
}

for (const input of form?.querySelectorAll(".entry input") ?? []) {
  input.addEventListener("input", () => judge(input.value));
}

/** The stage that was last touched, or else the first one in sight that is still empty. */
function stageToFill() {
  const inSight = [...form.querySelectorAll("[data-stage]")].filter((stage) => !stage.closest("details:not([open])"));
  if (inSight.includes(chosenStage)) return chosenStage;
  return inSight.find((stage) => boxesOf(stage).some((box) => !box.value)) ?? inSight.at(-1);
}

const boxesOf = (stage) => [...stage.querySelectorAll("input:not([type=hidden])")];
const numberIn = (box) => box.value.replace(",", ".");
const heardOf = (stage) => stage.querySelector("input[type=hidden]");

// The server marks a reading as the microphone's if the boxes match the hidden field.
function enterPlucks(plucksHz) {
  const stage = stageToFill();
  const [boxes, heard, hz] = [boxesOf(stage), heardOf(stage), mean(plucksHz)];
  if (form.dataset.layout === "belts") {
    const box = boxes.find(({ value }) => !value) ?? boxes.at(-1);
    const before = heard.value.split(" ");
    box.value = hzText(hz);
    heard.value = boxes.filter((each) => each.value && (each === box || before.includes(numberIn(each)))).map(numberIn).join(" ");
  } else if (form.dataset.layout === "plucks") {
    boxes.forEach((box, index) => (box.value = hzText(plucksHz[index])));
    heard.value = boxes.map(numberIn).join(" ");
  } else {
    boxes[0].value = hzText(hz);
    heard.value = plucksHz.join(" ");
  }
  judge(String(hz));
}

if (microphone) {
  form.addEventListener("focusin", ({ target }) => (chosenStage = target.closest("[data-stage]") ?? chosenStage));
  form.querySelector("details").addEventListener("toggle", () => (chosenStage = null));
  const [expectedHz, lowHz, highHz] = [bar.dataset.target, bar.dataset.low, bar.dataset.high].map(Number);
  attachMicrophone(microphone, { expectedHz, lowHz, highHz, onResult: enterPlucks, onPluck: showOnBand });
}
