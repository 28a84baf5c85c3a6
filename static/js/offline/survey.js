// A surveyed drive's set value, as drives/engineering works it out. A test holds the two together.

import { CONVERSIONS } from "./verdicts.js";
import { Refusal, checked, parseNumber, rules, say } from "./wording.js";

const DIAMETERS = ["driver_diameter_mm", "driven_diameter_mm"];
const SMALLEST_PULLEY_MM = 10;

function datumDiameter(outside, rim) {
  if (!rim) return outside;
  const datum = Number((outside - rim).toFixed(2));
  const nearest = rules.survey.standard_pulleys_mm.reduce((best, size) => (Math.abs(size - datum) < Math.abs(best - datum) ? size : best));
  return Math.abs(nearest - datum) <= rules.survey.caliper_error_mm ? nearest : datum;
}

/** The drive's fields that a survey form fills. */
export function valuesIn({ typed, units }, rim) {
  const values = {};
  for (const [name, limits] of Object.entries(rules.survey.limits)) {
    const value = parseNumber(typed[name], name, units);
    if (value === null) continue;
    if (/_(teeth|count)$/.test(name) && !Number.isInteger(value)) throw new Refusal("not_whole");
    const isOutside = DIAMETERS.includes(name) && typed.diameter_kind === "outside";
    const field = typed.swapped && DIAMETERS.includes(name) ? DIAMETERS.find((other) => other !== name) : name;
    values[field] = checked(isOutside ? datumDiameter(value, rim) : value, name, limits);
  }
  if (typed.belt?.trim()) values.belt = typed.belt.trim();
  if (!Object.keys(values).length) throw new Refusal("no_value");
  return values;
}

function beltLength(one, other, centres) {
  const slope = Math.asin(Math.abs(other - one) / (2 * centres));
  return 2 * centres * Math.cos(slope) + (Math.PI / 2) * (one + other) + slope * Math.abs(other - one);
}

/** The x between the bounds at which the rising function `at` reaches `wanted`. */
function solve(at, wanted, low, high) {
  for (let step = 0; step < 60; step++) {
    const middle = (low + high) / 2;
    if (at(middle) < wanted) low = middle;
    else high = middle;
  }
  return low;
}

/** The span, and (D − d) / a, as far as they are known. */
function layOut({ length_mm: length, has_idlers: hasIdlers }, given, [driver, driven]) {
  const layout = { span: given.span_mm };
  if (length && layout.span >= length / 2) throw new Refusal("span_too_long");
  const pulley = driver ?? driven;
  if (length && !hasIdlers && DIAMETERS.some((name) => Math.PI * given[name] >= length)) throw new Refusal("belt_too_short");
  if (driver && driven && !hasIdlers && (length || given.centre_distance_mm)) {
    const touching = (driver + driven) / 2;
    if (given.centre_distance_mm <= touching || (length && length <= beltLength(driver, driven, touching))) throw new Refusal("belt_too_short");
    const centres = given.centre_distance_mm ?? solve((each) => beltLength(driver, driven, each), length, touching, length / 2);
    layout.ratio = Math.abs(driver - driven) / centres;
    layout.span ??= centres * Math.sqrt(1 - (layout.ratio / 2) ** 2);
  } else if (pulley && layout.span && length && !hasIdlers) {
    const centresWith = (other) => Math.hypot(layout.span, (other - pulley) / 2);
    const other = solve((each) => beltLength(pulley, each, centresWith(each)), length, 0, length / Math.PI);
    if (other >= SMALLEST_PULLEY_MM && centresWith(other) > (pulley + other) / 2) layout.ratio = Math.abs(other - pulley) / centresWith(other);
    else layout.isDoubtful = !given.wrap_angle_deg;
  }
  if (given.wrap_angle_deg) layout.ratio = 2 * Math.cos((given.wrap_angle_deg * Math.PI) / 360);
  return layout;
}

function arcFactor(ratio) {
  const rows = rules.survey.arc_factors;
  const nearest = rows.reduce((best, row) => (Math.abs(row[0] - ratio) <= Math.abs(best[0] - ratio) ? row : best));
  if (ratio > rows.at(-1)[0]) throw new Refusal("wrap_too_small");
  return nearest[1];
}

/** The service tension by the timing rule or the V-belt formula, or null while they lack data. */
function calculated(survey, given, layout, speed, mass) {
  if (!speed || !(given.power_kw ?? given.design_power_kw)) return null;
  if (survey.rule === "timing") return (0.55 * 1000 * (given.power_kw ?? given.design_power_kw)) / speed / survey.strand_count;
  const hasArc = layout.ratio !== undefined || given.arc_factor;
  if (survey.rule !== "v_belt" || !mass || !hasArc || !(layout.span || survey.has_idlers)) return null;
  const arc = given.arc_factor ?? arcFactor(layout.ratio);
  const designPower = given.design_power_kw ?? given.power_kw * survey.service_factor;
  return (500 * (2.04 - arc) * designPower) / (arc * survey.strand_count * speed) + (survey.centrifugal_factor ?? mass) * speed ** 2;
}

function tensions({ survey, mass_kg_per_m: mass, ribs }, given, layout, pulleys) {
  const speed = pulleys[0] && given.driver_rpm && (Math.PI * pulleys[0] * given.driver_rpm) / 60_000;
  if (speed > rules.survey.highest_speed_m_s) throw new Refusal("too_fast");
  const byFrequency = given.frequency_hz && layout.span && mass ? 4 * mass * ((layout.span / 1000) * given.frequency_hz) ** 2 : null;
  const byForce = given.span_force_n && CONVERSIONS.force({ ...survey, ribs }).tension(given.span_force_n);
  const small = Math.min(...pulleys.filter(Boolean));
  const row = survey.guideline.find((each) => each.above_mm < small && small <= each.up_to_mm);
  const band = survey.takes_guideline && row;
  const makers = given.tension_n ?? byForce ?? byFrequency;
  const service = makers ?? (survey.use_guideline && band ? null : calculated(survey, given, layout, speed, mass));
  if (service > rules.most_tension_n) throw new Refusal("too_tight");
  if (!service) return band ? { service: band.service_n, initial: band.initial_n, isGuideline: true } : { service: null, initial: null };
  // A pulley beyond the table takes its last row.
  const usual = makers ? null : (row ?? survey.guideline.slice(-1).find((last) => small > last.up_to_mm))?.service_n;
  return { service, initial: service * survey.initial_factor, light: service < rules.survey.light_load_share * usual ? usual : null };
}

/** The tension at which the static shaft load is the allowed one. */
function shaftLimit(survey, { allowed_shaft_load_n: allowed }, { ratio }) {
  const share = survey.pitch_mm && !survey.has_idlers ? 1 : Math.sqrt(1 - (ratio / 2) ** 2);
  return allowed && share ? allowed / (2 * survey.strand_count * share) : null;
}

function stillOpen(question, given, { layout, pulleys, result }) {
  const labels = Object.fromEntries(Object.entries(question.labels).filter(([name]) => given[name] === undefined));
  const isFinal = result.service && !result.isGuideline;
  const isAnswered = {
    maker: result.service,
    pulley: isFinal || pulleys.some(Boolean),
    teeth: isFinal || pulleys.some(Boolean),
    span: layout.span && (isFinal || pulleys[0]),
    nameplate: isFinal,
  }[question.key];
  // The small pulley turned out to be the driven one, so the other is the motor's.
  if (question.key === "span" && pulleys[1] && !pulleys[0] && question.labels.driven_diameter_mm) labels.driver_diameter_mm = question.labels.driven_diameter_mm;
  return isAnswered || !Object.keys(labels).length ? [] : [{ ...question, labels }];
}

/** The drive with the survey forms applied that the kept copy does not hold yet. Throws a Refusal for an impossible one. */
export function surveyed(drive, forms) {
  if (!drive.survey || !forms.length) return drive;
  const given = Object.assign({}, drive.survey.given, ...forms.map((form) => valuesIn(form, drive.survey.rim_mm)));
  // The belts are counted only where one was assumed.
  const survey = { ...drive.survey, strand_count: drive.survey.strand_count * (given.belt_count ?? 1) };
  const mass = drive.mass_kg_per_m;
  const pulleys = ["driver", "driven"].map((end) =>
    survey.pitch_mm && given[`${end}_teeth`] ? (given[`${end}_teeth`] * survey.pitch_mm) / Math.PI : given[`${end}_diameter_mm`],
  );
  const layout = layOut(survey, given, pulleys);
  // Only the server reads belts, so a belt entered here has no set value until it has arrived.
  const result = given.belt ? { service: null, initial: null } : tensions({ ...drive, survey }, given, layout, pulleys);
  const limit = result.service && shaftLimit(survey, given, layout);
  const byFrequency = layout.span && mass ? ["frequency"] : [];
  const methods = survey.is_wide && byFrequency.length ? [...byFrequency, "force"] : [...byFrequency, "gauge", "force"];
  const questions = given.belt ? [] : survey.questions.flatMap((question) => stillOpen(question, given, { layout, pulleys, result }));
  return {
    ...drive,
    ...(given.belt_count && { belt_count: given.belt_count, belts: drive.belts.replace(/^1/, given.belt_count) }),
    // The kept warnings were about the drive before these entries.
    warnings: layout.isDoubtful ? [say("no_pulley_fits")] : [],
    span_mm: layout.span ?? null,
    service_tension_n: result.service,
    initial_tension_n: result.initial,
    light_limit_n: result.light ? Math.min(result.light, limit ?? Infinity) : null,
    shaft_limit_n: limit,
    force_stiffness_n: survey.force_stiffness_n,
    methods: result.service ? methods : [],
    missing: "",
    survey: { ...survey, questions },
  };
}
