// A checklist without the server, and its verdict.

import { answersIn } from "./entries.js";
import { badge, element, field, note, notesField, numberField, recordForm, toneOf, verdictNote } from "./parts.js";
import { roundStep } from "./rounds-view.js";
import { fieldLink } from "./routes.js";
import { judgeChecklist, limitOf } from "./verdicts.js";
import { quantityText, rules, say } from "./wording.js";

const bushText = (bush) => say("bush", { ...bush, torque: quantityText(bush.torque_nm, "_nm") });

function question({ name, label }, unanswered) {
  const answer = (value, words) => element("div", element("label", element("input", { type: "radio", name, value }), words));
  const answers = element("div.answers", answer("yes", say("yes")), answer("no", say("no")), unanswered && answer("", unanswered));
  return element("div.field", element("fieldset", element("legend", label), answers));
}

function bush(item, size, isRecheck) {
  const options = rules.bushes.map((each) => element("option", { value: each.size, selected: each.size === size && "" }, bushText(each)));
  const select = element("select", { id: item.size_name, name: item.size_name }, element("option", { value: "" }, say("no_bush")), options);
  return [field(item.pulley, select), question(item, !isRecheck && say("not_touched"))];
}

function measurement(drive, { name, label }) {
  const limit = limitOf(drive, name);
  return numberField(name, name, label, { help: limit === null ? say("no_limit") : say("at_most", { limit: quantityText(limit, name, "down") }) });
}

function form(page) {
  const { drive, checklist: kind } = page;
  const isRecheck = kind === "bush_recheck";
  const waiting = drive.checks.filter((check) => isRecheck && check.kind === "taper_bush");
  const sizes = Object.assign({}, ...(waiting.length ? waiting.map((check) => check.bushes) : [drive.bushes]));
  const asked = (shape) => rules.checklists[kind].filter((item) => item.form === shape);
  const bushes = asked("bush").map((item) => (!isRecheck || sizes[item.name]) && bush(item, sizes[item.name], isRecheck));

  async function save(typed) {
    const answers = answersIn(kind, { typed });
    const { verdict } = judgeChecklist(drive, kind, answers);
    await page.save({ checklist: kind, record: { id: crypto.randomUUID(), answers, notes: typed.notes }, verdicts: [verdict] });
  }

  return recordForm(
    save,
    note("warn", say("lock_out"), "lock"),
    element("div.card", asked("question").map((item) => question(item)), isRecheck && bushes),
    !isRecheck && element("details.card", element("summary", say("bushes")), element("div.stack", bushes)),
    element("div.card", asked("measurement").map((item) => measurement(drive, item)), notesField()),
    element("button.primary", say("save_checklist")),
  );
}

function result({ drive, saved }) {
  if (!saved.verdicts) return note("warn", say("no_verdict", { reason: saved.doubt }));
  const [verdict] = saved.verdicts;
  const { items } = judgeChecklist(drive, saved.checklist, saved.record?.answers ?? answersIn(saved.checklist, saved.form));
  const rows = items
    .filter((item) => item.form === "question" || item.verdict !== "skipped")
    .sort((a, b) => (b.verdict === "failed") - (a.verdict === "failed"))
    .map((item) => element("li", element("div", item.label), badge(toneOf(item.verdict), rules.labels.verdict[item.verdict])));
  const words = say(["sent", "differs"].includes(saved.state) ? "arrived" : "kept");
  return element("div.card", verdictNote(verdict, rules.labels.verdict[verdict], words), saved.state !== "differs" && element("ul.items", rows));
}

export function checklistView(page) {
  const { drive, saved } = page;
  const back = element("a", { href: fieldLink(`/drives/${drive.id}/`, {}, location.hash) }, drive.code);
  return [
    element("div", element("p", back), element("h1", rules.labels.checklist[page.checklist])),
    saved?.checklist ? [roundStep(page), result(page)] : page.user && drive.may_record && form(page),
  ];
}
