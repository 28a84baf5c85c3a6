// The survey without the server: its questions, and the form for a drive that the list lacks.

import { currentUser } from "./device.js";
import { element, field, note, numberField, recordForm, textField, tick } from "./parts.js";
import { discard } from "./store.js";
import { surveyed } from "./survey.js";
import { Refusal, rules, say } from "./wording.js";

const kept = (kind, typed) => ({ kind, form: { typed: { ...typed, token: crypto.randomUUID() }, units: currentUser().units, query: {} } });

function diameterKinds() {
  const choices = Object.entries(rules.survey.diameter_kinds).map(([value, label], index) =>
    tick("diameter_kind", label, { type: "radio", value, checked: index === 0 && "" }),
  );
  return element("div.field", element("fieldset", element("legend", say("which_diameter")), choices));
}

function step({ key, labels }, asksTheKind) {
  const boxes = Object.entries(labels).map(([name, label]) => (name === "belt" ? textField(name, label, { maxlength: 60 }) : numberField(name, name, label)));
  return element(
    "div.stack.tight",
    element("h2", rules.survey.titles[key]),
    document.querySelector(`#drawing-${key}`).content.cloneNode(true),
    element("p.muted", rules.survey.help[key]),
    element("div.asked-for", boxes, asksTheKind && diameterKinds(), key === "pulley" && element("div.field", tick("swapped", rules.survey.swapped))),
  );
}

export function surveyForm(page) {
  const questions = page.drive.survey?.questions ?? [];
  if (!questions.length) return null;
  const firstWithRim = questions.find((question) => question.has_rim);
  const [first, ...others] = questions.map((question) => step(question, question === firstWithRim));
  async function save(typed) {
    const record = kept("survey", typed);
    surveyed(page.keptDrive, [...page.surveys.map((item) => item.form), record.form]); // refuses what cannot be built
    await page.save(record);
  }
  const more = others.length > 0 && element("details", element("summary", say("more_to_enter")), element("div.stack", others, element("button.primary", say("save_all"))));
  return Object.assign(recordForm(save, first, element("button.primary", say("save_survey")), more), { id: "survey" });
}

/** A slip can be taken back until it is sent, unless a reading has been judged by it. */
export function undoButton({ drive, items }) {
  const last = items.findLast((item) => item.drive === drive.id);
  if (last?.kind !== "survey" || last.state !== "waiting" || last.time !== undefined) return null;
  return element("div.row", element("button.quiet", { type: "button", click: () => discard(last.key).then(() => location.reload()) }, say("undo_entry")));
}

export function noSetValue(page, mayRecord) {
  const { drive } = page;
  const form = mayRecord && surveyForm(page);
  return element(
    "section.card.set",
    element("div.target", element("p.belts", drive.belts), element("p", element("strong", say("no_set_value"))), element("p.muted", drive.missing)),
    page.surveyDoubt && note("warn", say("no_verdict", { reason: page.surveyDoubt })),
    form ? [note("warn", say("lock_out"), "lock"), form] : mayRecord && note("info", say("survey_needs_server")),
  );
}

export function addedDriveView(page) {
  const sites = new Map(page.drives.filter((drive) => drive.may_record && drive.site_id).map((drive) => [drive.site_id, drive.site]));
  if (!page.user || !sites.size) return note("warn", say("needs_network"));
  const site = field(say("site"), element("select", { id: "site", name: "site" }, [...sites].map(([value, name]) => element("option", { value }, name))));
  site.hidden = sites.size === 1;
  async function save(typed) {
    if (!/^[1-9]\d?$/.test(typed.belt_count.trim())) throw new Refusal("not_whole");
    await page.save({ ...kept("added_drive", typed), code: typed.code });
  }
  const form = recordForm(
    save,
    textField("code", say("code"), { required: "", maxlength: 64 }),
    textField("machine_name", say("machine"), { maxlength: 120 }),
    textField("area", say("area"), { maxlength: 80 }),
    site,
    textField("belt", rules.survey.labels.belt, { required: "", maxlength: 60 }),
    textField("belt_count", say("belt_count"), { required: "", value: "1", inputmode: "numeric" }),
    element("button.primary", say("save")),
  );
  return [element("h1", say("add_drive")), page.saved && note("ok", say("drive_kept")), element("div.card", form)];
}
