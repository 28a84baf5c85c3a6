// Judges readings as measurements/bands.py and measurements/methods do. Shared test vectors hold the two together.

import { Refusal, checked, rules } from "./wording.js";

const EDGE = 1e-9;
const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;
const strain = (angle) => 1 / Math.cos(angle) - 1;

export const isBeingFitted = (drive, time) => Boolean(drive.fitting) && time < drive.fitting.until;

export function bandFor(drive, atFitting) {
  const initial = atFitting && drive.fitting.used ? drive.service_tension_n : drive.initial_tension_n;
  const target = atFitting ? initial : drive.service_tension_n;
  return { target, low: target * (1 - drive.tolerance_lower_pct / 100), high: initial * (1 + drive.tolerance_upper_pct / 100) };
}

function interpolate(x, xs, ys) {
  if (x < xs[0] - EDGE || x > xs.at(-1) + EDGE) return null;
  const reached = xs.findIndex((each) => each >= x);
  const upper = reached < 0 ? xs.length - 1 : Math.max(reached, 1);
  const share = (x - xs[upper - 1]) / (xs[upper] - xs[upper - 1]);
  return (1 - share) * ys[upper - 1] + share * ys[upper];
}

const CONVERSIONS = {
  frequency: ({ mass_kg_per_m: mass, span_mm: span }) => ({
    tension: (hz) => 4 * mass * (hz * (span / 1000)) ** 2,
    value: (tension) => Math.sqrt(tension / (4 * mass)) / (span / 1000),
  }),
  gauge: () => ({ tension: (value) => value, value: (tension) => tension }),
  deflection: ({ span_mm: span, stiffness_n: stiffness }, { test_force_n: force }) => ({
    tension(mm) {
      const angle = Math.atan((2 * mm) / span);
      return Math.max(0, force / (2 * Math.sin(angle)) - stiffness * strain(angle));
    },
    value(tension) {
      let [low, high] = [0, Math.PI / 2];
      for (let step = 0; step < 48; step++) {
        const angle = (low + high) / 2;
        if (2 * (tension + stiffness * strain(angle)) * Math.sin(angle) < force) low = angle;
        else high = angle;
      }
      return (span / 2) * Math.tan((low + high) / 2);
    },
  }),
  length_addition({ stretch_column: column }, { marked_length_mm: marked }) {
    const rows = rules.length_additions.filter((row) => row[column]);
    const [tensions, additions] = ["tension_n", column].map((name) => rows.map((row) => Number(row[name])));
    const [least, most] = [tensions[0], tensions.at(-1)];
    return {
      reaches: (tension) => tension >= least && tension <= most,
      tension: (mm) => interpolate(mm / (marked / 1000), additions, tensions),
      value: (tension) => interpolate(Math.min(Math.max(tension, least), most), tensions, additions) * (marked / 1000),
      beyond(isBelow, band) {
        if (isBelow ? least <= band.low : most >= band.high) return isBelow ? "low" : "high";
        throw new Refusal("beyond_table");
      },
    };
  },
  slip: () => ({ value: () => rules.slip.warning, edges: () => [rules.slip.warning, 0] }),
};

/** A method's scale on one drive. `values` may name a test force or a marked length. */
export function scaleFor(drive, method, values = {}) {
  if (!drive.methods.includes(method)) throw new Refusal("no_method");
  const { field, limits, options: kinds } = rules.scales[method];
  const usual = { test_force_n: drive.test_force_n, marked_length_mm: 1000 };
  const options = Object.fromEntries(
    Object.entries(kinds).map(([name, kind]) => [name, checked(values[name] ?? usual[name], name, kind.limits)]),
  );
  const conversion = CONVERSIONS[method](drive, options);
  const edges = (band) => [conversion.value(band.low), conversion.value(band.high)];
  return { method, field, limits, options, edges, reaches: () => true, ...conversion };
}

function judgeSlip(values, limits) {
  const [driverIdle, drivenIdle, driverLoaded, drivenLoaded] = Object.keys(rules.speeds).map((name) => checked(values[name], name, limits));
  const value = Number(((1 - (driverIdle * drivenLoaded) / (drivenIdle * driverLoaded)) * 100).toFixed(6));
  if (value < rules.slip.least) throw new Refusal("swapped");
  return { value, tension: null, verdict: value > rules.slip.warning ? "low" : "ok" };
}

function measure({ field, limits }, values) {
  const each = (values.frequencies_hz ?? values.belt_frequencies_hz)?.map((hz) => checked(hz, field, limits));
  if (!each) return { value: checked(values[field], field, limits) };
  const spread = (Math.max(...each) - Math.min(...each)) / mean(each);
  // Belts share the load, so their tensions are averaged, and tension goes with the frequency's square.
  if (!values.frequencies_hz) return { value: Math.sqrt(mean(each.map((hz) => hz ** 2))), spread };
  if (spread > rules.spread.useless) throw new Refusal("plucks_apart");
  return { value: mean(each), spread };
}

/** `reading` is as the API takes it. Throws a Refusal where the server would refuse. */
export function judgeReading(drive, reading, time) {
  const scale = scaleFor(drive, reading.method, reading);
  const band = bandFor(drive, reading.stage === "as_left" && isBeingFitted(drive, time));
  if (reading.method === "slip") return { scale, band, ...judgeSlip(reading, scale.limits) };
  const { value, spread } = measure(scale, reading);
  const tension = scale.tension(value);
  if (tension === null) return { scale, band, value, tension, verdict: scale.beyond(value < scale.value(band.target), band) };
  if (tension > rules.most_tension_n) throw new Refusal("too_tight");
  const verdict = tension < band.low * (1 - EDGE) ? "low" : tension > band.high * (1 + EDGE) ? "high" : "ok";
  const isFarOff = tension < drive.service_tension_n / rules.far_off || tension > drive.initial_tension_n * rules.far_off;
  return { scale, band, value, spread, tension, verdict, isFarOff };
}

export const limitOf = (drive, name) => drive.limits[name] ?? rules.common_limits[name] ?? null;

function judgeItem(drive, item, answers) {
  const value = answers[item.name] ?? null;
  if (value === null) return "skipped";
  if (item.form === "bush" && !answers[item.size_name]) throw new Refusal("no_bush_size");
  if (item.form !== "measurement") return value ? "passed" : "failed";
  checked(value, item.name, [0, rules.plausible[item.name.split("_").at(-1)]]);
  const limit = limitOf(drive, item.name);
  return limit === null ? "no_limit" : Number(value.toFixed(6)) <= limit ? "passed" : "failed";
}

export function judgeChecklist(drive, kind, answers) {
  const items = rules.checklists[kind].map((item) => ({ ...item, verdict: judgeItem(drive, item, answers) }));
  const answered = items.filter((item) => item.verdict !== "skipped");
  const isRecheck = kind === "bush_recheck";
  if (!answered.length) throw new Refusal("no_answer");
  if (isRecheck && !answered.some((item) => item.form === "bush")) throw new Refusal("no_bush_answer");
  if (items.some((item) => item.verdict === "failed")) return { items, verdict: "failed" };
  const asked = items.filter((item) => item.form === "question" || (isRecheck && answers[item.size_name]));
  return { items, verdict: asked.some((item) => item.verdict === "skipped") ? "incomplete" : "passed" };
}
