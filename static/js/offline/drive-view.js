// The drive page without the server: the number to set, the reading and its verdict.

import { now, timeOf } from "./device.js";
import { boxName, optionsIn, readingsIn } from "./entries.js";
import { microphonePanel } from "./microphone-panel.js";
import { copyOf, element, note, notesField, numberField, recordForm, verdictNote } from "./parts.js";
import { dueChecks, stateOf } from "./progress.js";
import { roundStep, stateBadge } from "./rounds-view.js";
import { fieldLink } from "./routes.js";
import { noSetValue, surveyForm, undoButton } from "./survey-view.js";
import { bandFor, isBeingFitted, judgeReading, scaleFor } from "./verdicts.js";
import { Refusal, numberText, quantityText, rules, say, unitOf } from "./wording.js";

const VISIT_MS = 60 * 60_000;

const targetText = (scale, tension) => (scale.reaches(tension) ? quantityText(scale.value(tension), scale.field) : "–");

function advice({ scale, band, value, verdict }) {
  if (scale.method === "slip" && verdict !== "ok") return say(value > rules.slip.critical ? "advice_critical" : "advice_slip");
  return say(`advice_${verdict}`, { value: targetText(scale, band.target) });
}

function target(drive, scale, band, atFitting) {
  const { field, method } = scale;
  const [low, high] = scale.edges(band).sort((a, b) => a - b);
  const reaches = scale.reaches(band.target);
  const heading = method === "slip" ? "slip_at_load" : !atFitting ? "set_to" : drive.fitting.used ? "set_used" : "set_new";
  const range = reaches ? say("range", { low: numberText(low, field, "up"), high: quantityText(high, field, "down") }) : "–";
  return element(
    "div.target",
    element("p.muted", say(heading)),
    element("p.value", method === "slip" && "≤\u00a0", reaches ? numberText(scale.value(band.target), field) : "–", element("span", unitOf(field).symbol)),
    element("p", `${say("band")} ${range}`, method !== "gauge" && ` · ${quantityText(band.target, "tension_n")}`),
    element("p.belts", drive.belts),
  );
}

/** The band takes the middle half of the bar, slack on the left. */
function drawBar(bar, { scale, band, value, verdict }) {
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

function boxes(scale, stage) {
  const label = rules.labels.stage[stage];
  if (scale.method !== "slip") return element("div.entry", numberField(stage, scale.field, label));
  const speeds = Object.entries(rules.speeds).map(([name, words], index) => numberField(boxName(stage, index), name, words));
  return element("fieldset.boxes", element("legend", label), element("div", speeds));
}

function readingForm(page, setting, bar, asksAsLeft) {
  const { drive } = page;
  const { scale } = setting;
  const [first, second] = asksAsLeft ? ["as_left", "as_found"] : ["as_found", "as_left"];
  const confirmation = element("label.tick", { hidden: "" }, element("input", { type: "checkbox", name: "confirmed" }), say("confirm"));
  const preview = element("p", { "aria-live": "polite", hidden: "" });
  const heard = {};
  const read = (typed) =>
    readingsIn({ typed, query: { method: scale.method } }).map((reading) => {
      // A value that was changed by hand is no longer the microphone's.
      if (heard[reading.stage]?.text !== typed[reading.stage]) return { ...reading, ...scale.options };
      return { ...reading, frequency_hz: undefined, frequencies_hz: heard[reading.stage].plucks, source: "microphone" };
    });

  async function save(typed) {
    const readings = read(typed).map((reading) => ({ ...reading, id: crypto.randomUUID() }));
    const judged = readings.map((reading) => judgeReading(drive, reading, now()));
    if (judged.some((each) => each.isFarOff) && !typed.confirmed) {
      confirmation.hidden = false;
      throw new Refusal("far_off");
    }
    await page.save({ readings, verdicts: judged.map((each) => each.verdict) });
  }

  const form = recordForm(
    save,
    element(scale.method === "slip" ? "div.stack.tight" : "div.entry-row", boxes(scale, first), element("button.primary", say("save"))),
    confirmation,
    preview,
    element("details", element("summary", say(`add_${second}`)), element("div.stack", boxes(scale, second), notesField(), element("button.primary", say("save_visit")))),
  );
  form.addEventListener("input", () => {
    let judged = null;
    try {
      judged = judgeReading(drive, read(Object.fromEntries(new FormData(form))).at(-1), now());
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
    if (judged?.isFarOff) judged = null;
    drawBar(bar, judged ?? setting);
    Object.assign(preview, { hidden: !judged, className: `note ${judged?.verdict}`, textContent: judged ? advice(judged) : "" });
  });
  const microphone =
    scale.method === "frequency" &&
    microphonePanel(setting, (plucks) => {
      const stage = form.querySelector("details").open && form.elements[first].value ? second : first;
      heard[stage] = { plucks, text: numberText(plucks.reduce((sum, hz) => sum + hz) / plucks.length, scale.field) };
      form.elements[stage].value = heard[stage].text;
      form.dispatchEvent(new Event("input"));
    });
  return [form, microphone];
}

/** The record just saved, judged again. Once the server has judged it, its verdict is the one shown. */
function outcome({ drive, saved }) {
  if (!saved || saved.checklist || saved.kind || saved.state === "refused") return {};
  if (!saved.verdicts) return { notes: note("warn", say("no_verdict", { reason: saved.doubt })) };
  const verdict = saved.verdicts.at(-1);
  if (saved.state === "differs") return { notes: verdictNote(verdict, rules.labels.verdict[verdict], say("arrived")) };
  try {
    const reading = (saved.readings ?? readingsIn(saved.form)).at(-1);
    const judged = { ...judgeReading(drive, reading, timeOf(saved)), verdict };
    const detail = `${say(saved.state === "sent" ? "arrived" : "kept")} ${rules.labels.stage[reading.stage]}: ${quantityText(judged.value, judged.scale.field)}`;
    const spread = judged.spread > rules.spread.notable && note("warn", say("spread", { spread: quantityText(100 * judged.spread, "_pct") }));
    return { judged, notes: [verdictNote(verdict, advice(judged), detail), spread] };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { notes: verdictNote(verdict, rules.labels.verdict[verdict], say("kept")) };
  }
}

function chosenScale({ drive, query }) {
  const method = drive.methods.includes(query.method) ? query.method : drive.methods[0];
  try {
    return { scale: scaleFor(drive, method, optionsIn(query, method)) };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { scale: scaleFor(drive, method), problem: note("bad", error.message) };
  }
}

function optionForm(page, { method, options }) {
  const [[name, value] = []] = Object.entries(options);
  if (!name) return null;
  function submit(event) {
    event.preventDefault();
    location.assign(page.link({ method, [name]: event.target.elements[name].value }));
  }
  const box = numberField(name, name, rules.scales[method].options[name].label, { value: numberText(value, name) });
  return element("form.option", { submit }, box, element("button", say("change")));
}

function checklistLinks({ drive }) {
  const hasBushes = Object.keys(drive.bushes ?? {}).length || drive.checks.some((check) => check.kind === "taper_bush");
  const kinds = Object.keys(rules.checklists).filter((kind) => kind !== "bush_recheck" || hasBushes);
  const link = (kind) => fieldLink(`/drives/${drive.id}/checklists/new/${kind}/`, {}, location.hash);
  return element("div.row", kinds.map((kind) => element("a.button", { href: link(kind) }, rules.labels.checklist[kind])));
}

function setValueCard(page, mayRecord) {
  const { drive, items } = page;
  const { scale, problem } = chosenScale(page);
  const atFitting = isBeingFitted(drive, now());
  const setting = { scale, band: bandFor(drive, atFitting) };
  const { judged, notes } = outcome(page);
  const bar = copyOf("bar");
  drawBar(bar, judged ?? setting);
  const last = items.findLast((item) => item.drive === drive.id && !item.checklist && item.verdicts);
  const awaitsAdjustment = last && last.verdicts.at(-1) !== "ok" && now() - timeOf(last) < VISIT_MS;
  const [option] = Object.entries(scale.options).map(([name, value]) => quantityText(value, name));
  const methods = drive.methods.map((method) =>
    element("a", { href: page.link({ method }), "aria-current": method === scale.method && "true" }, rules.labels.method[method]),
  );
  return element(
    "section.card.set",
    target(drive, scale, setting.band, atFitting),
    page.surveyDoubt && note("warn", say("no_verdict", { reason: page.surveyDoubt })),
    bar,
    notes,
    judged?.verdict !== "ok" && (scale.method === "slip" && !judged ? note("warn", say("machine_runs")) : note("warn", say("lock_out"), "lock")),
    mayRecord && readingForm(page, setting, bar, atFitting || awaitsAdjustment),
    element(
      "small",
      scale.reaches(setting.band.target) ? say(`how_${scale.method}`, { option }) : say("beyond_table"),
      !atFitting && scale.method !== "slip" && ` ${say("new_belts", { value: targetText(scale, drive.initial_tension_n) })}`,
    ),
    problem,
    optionForm(page, scale),
    methods.length > 1 && element("nav.switch", { "aria-label": say("method") }, methods),
  );
}

export function driveView(page) {
  const { drive, items } = page;
  const mayRecord = page.user && drive.may_record;
  const hasSetValue = drive.methods.length > 0;
  const questions = hasSetValue && mayRecord && surveyForm(page);
  const facts = [drive.machine, drive.area, ...dueChecks(drive).map((check) => rules.labels.check[check.kind]), say("revision", drive)];
  return [
    element("div", element("h1", drive.code, " ", stateBadge(stateOf(drive, items))), element("p.muted", facts.filter(Boolean).join(" · "))),
    roundStep(page),
    page.labelNote,
    hasSetValue ? setValueCard(page, mayRecord) : noSetValue(page, mayRecord),
    questions && element("section.card", questions),
    undoButton(page),
    mayRecord && checklistLinks(page),
  ];
}
