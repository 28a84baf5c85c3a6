// The areas with due checks, an area's round, and the step from one drive to the next.

import { badge, element, empty, icon, row } from "./parts.js";
import { countOf, dueChecks, nextStop, stopsOf } from "./progress.js";
import { fieldLink } from "./routes.js";
import { rules, say } from "./wording.js";

export const driveLink = (drive) => fieldLink(`/drives/${drive.id}/`);
const roundLink = ({ site, area }) => fieldLink("/rounds/", { site, area });

export const stateBadge = (state) => state && badge(state === "unfinished" ? "bad" : state, say(state));

function areas(stops) {
  const places = new Map();
  for (const stop of stops) {
    const key = JSON.stringify([stop.drive.site, stop.drive.area]);
    places.set(key, [...(places.get(key) ?? []), stop]);
  }
  const rows = [...places.keys()].sort().map((key) => {
    const here = places.get(key);
    const { drive } = here[0];
    const late = here.filter((stop) => stop.state === "overdue").length;
    const detail = `${drive.site} · ${say("progress", countOf(here))}`;
    return row(roundLink(drive), drive.area || say("no_area"), detail, late && badge("bad", `${say("overdue")}: ${late}`));
  });
  return [element("h1", say("rounds")), element("div.card", rows.length ? element("ul.items", rows) : empty(say("nothing_due")))];
}

export function roundsView(page) {
  if (page.query.site === undefined) return areas(stopsOf(page));
  const stops = stopsOf(page, page.query);
  const [count, next] = [countOf(stops), nextStop(stops)];
  const rows = stops.map(({ drive, state }) => {
    const detail = [drive.machine, ...dueChecks(drive).map((check) => rules.labels.check[check.kind])].join(" · ");
    return row(driveLink(drive), drive.code, detail, stateBadge(state));
  });
  const progress = element("progress", { max: count.total || 1, value: count.done, "aria-label": say("progress", count) });
  return [
    element("h1", say("round", { area: page.query.area || say("no_area") })),
    element(
      "div.card",
      element("div", element("p", say("progress", count)), progress),
      next && element("a.button.primary", { href: driveLink(next) }, say("next", next)),
      element("ol.items", rows),
    ),
  ];
}

export function roundStep(page) {
  const { drive } = page;
  const stops = drive.site === undefined ? [] : stopsOf(page, drive);
  const state = stops.find((stop) => stop.drive.id === drive.id)?.state;
  if (!state || (stops.length === 1 && !dueChecks(drive).length)) return null;
  const next = nextStop(stops, drive.id);
  const words = !next ? say("finish") : ["due", "overdue", "early"].includes(state) ? say("skip") : say("next", next);
  return element(
    "div.head",
    element("a.button.quiet", { href: roundLink(drive) }, icon("list"), say("progress", countOf(stops))),
    element(`a.button.${state === "done" ? "primary" : ""}`, { href: next ? driveLink(next) : roundLink(drive) }, words),
  );
}
