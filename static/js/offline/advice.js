// A judged reading in words and on the bar, as measurements/methods/scale.py and presentation.py give them.

import { isEmpty } from "./verdicts.js";
import { numberText, quantityText, rules, say } from "./wording.js";

export const targetText = (scale, tension) => (scale.reaches(tension) ? quantityText(scale.value(tension), scale.field) : "–");

export function bandText(scale, band) {
  if (isEmpty(band) || !scale.reaches(band.target)) return "–";
  const [low, high] = scale.edges(band).sort((a, b) => a - b);
  return say("range", { low: numberText(low, scale.field, "up"), high: quantityText(high, scale.field, "down") });
}

function isUnmatched({ tensions = [0], toSet }) {
  return !isEmpty(toSet) && Math.max(...tensions) - Math.min(...tensions) > toSet.high - toSet.low;
}

export function advice(judged) {
  const { scale, band, toSet, value, tensions, verdict } = judged;
  if (verdict === "ok") return say("advice_ok");
  if (scale.method === "slip") return say(value > rules.slip.critical ? "advice_critical" : "advice_slip");
  if (isEmpty(band)) return say("advice_no_band");
  if (isUnmatched(judged)) return say(`advice_replace_${verdict}`);
  if (tensions?.length > 1) return say(`advice_belts_${verdict}`, { band: bandText(scale, toSet) });
  return say(`advice_${verdict}`, { value: targetText(scale, band.target) });
}

function modelRemark({ drive, scale, band }) {
  const [slack, tight] = scale.edges(band);
  const error = drive.driver_teeth ? 0 : rules.scales[scale.method].model_error;
  return Math.abs(slack - tight) < 2 * error * scale.value(band.target) && say("model_error");
}

/** What stands beside a verdict. */
export function remarks(judged) {
  const { drive, scale, band, tension, verdict } = judged;
  const spread = quantityText(100 * (judged.spread ?? 0), "_pct");
  const right = Math.max(band.target, drive.light_limit_n ?? 0);
  const count = judged.tensions?.length;
  return [
    isUnmatched(judged) && say(verdict === "ok" ? "spread_of_belts" : "unmatched", { spread }),
    !isUnmatched(judged) && scale.method === "frequency" && judged.spread > rules.spread.notable && say("spread", { spread }),
    judged.belts && count < drive.belt_count && say("some_belts", { count, total: drive.belt_count }),
    verdict === "high" && tension > right && say("bearings", { share: quantityText(Math.max(Math.round(100 * (right / tension) ** 3), 1), "_pct") }),
    modelRemark(judged),
  ].filter(Boolean);
}

/** The band takes the middle half of the bar, slack on the left. */
export function drawBar(bar, { scale, band, value, verdict }) {
  const [low, high] = scale.edges(band);
  const position = (at) => `${Math.min(Math.max(25 + (50 * (at - low)) / (high - low || 1), 3), 97)}%`;
  const [left, right] = bar.querySelectorAll("text");
  left.textContent = numberText(low, scale.field, low < high ? "up" : "down");
  right.textContent = numberText(high, scale.field, low < high ? "down" : "up");
  for (const end of ["x1", "x2"]) bar.querySelector(".aim").setAttribute(end, position(scale.value(band.target)));
  const marker = bar.querySelector(".marker");
  marker.toggleAttribute("hidden", !verdict);
  marker.setAttribute("class", `marker ${verdict ?? ""}`);
  marker.setAttribute("x", verdict ? position(value) : 0);
}

/** The verdict while a reading is typed. Without `judged`, the bar shows `setting` alone. */
export function showPreview({ bar, preview, setting }, judged) {
  const shown = judged?.isFarOff ? null : judged;
  drawBar(bar, shown ?? setting);
  Object.assign(preview, { hidden: !shown, className: `note ${shown?.verdict ?? ""}`, textContent: shown ? [advice(shown), modelRemark(shown)].filter(Boolean).join(". ") : "" });
}
