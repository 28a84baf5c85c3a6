// A plucked span's frequency. The sound is taken apart into damped sines: those that die away are the belt's,
// those that stay are the room's. docs/microphone.md describes the method. No imports and no DOM, on purpose.

const WORKING_RATE = 4000;
const [LOWEST_HZ, HIGHEST_HZ] = [12, 1700];
const [SHORTEST_S, LONGEST_S, ATTACK_S, LEAD_IN_S] = [0.25, 2, 0.015, 0.5];
const HIGH_PASS_HZ = 8;
const TRIED_DECAYS = [0, 3, 12];
const MOST_TONES = 32;
// A tone's energy over the noise in its own bandwidth.
const SNR = { hint: 9, tone: 16, partial: 30, series: 100, alone: 300 };
// A knock dies within a few cycles.
const LEAST_CYCLES = 2.5;
const LARGEST_UNCERTAINTY = 0.003;
const DEAF_BELOW_HZ = 70;
const SUBHARMONICS = [1 / 2, 3 / 2, 1 / 3, 2 / 3, 4 / 3, 5 / 3];
const TAU = 2 * Math.PI;

/** `{hz, confidence}`, or null without a clear pluck. The expected frequency is not used, so it cannot pull the result. */
export function estimateFrequency(samples, sampleRate, _expectedHz) {
  return analysePluck(samples, sampleRate).estimate;
}

/** The estimate, and the spectrum that it came from. Either may be null. */
export function analysePluck(samples, sampleRate) {
  const nothing = { estimate: null, spectrum: null };
  if (!(sampleRate >= WORKING_RATE && samples?.length >= SHORTEST_S * sampleRate) || !samples.every(Number.isFinite)) return nothing;
  const { sound, rate } = downsampled(samples, sampleRate);
  let spectrum = null;
  for (const { onset, end } of pluckCandidates(sound, rate)) {
    const clipped = clippedFor(samples.slice((onset * sampleRate) / rate, (end * sampleRate) / rate)) / sampleRate;
    const ringing = sound.slice(onset + Math.round((ATTACK_S + clipped) * rate), end);
    if (ringing.length < SHORTEST_S * rate) continue;
    const model = takeApart(ringing, rate);
    const partials = partialsOf(model, sound.subarray(Math.max(0, onset - LEAD_IN_S * rate), Math.max(0, onset - 0.05 * rate)));
    if (!spectrum || partials.length) spectrum = shownSpectrum(ringing, rate);
    if (partials.length) return { estimate: fundamental(partials, model), spectrum };
  }
  return { ...nothing, spectrum };
}

// Finding the pluck

function downsampled(samples, sampleRate) {
  const step = Math.floor(sampleRate / WORKING_RATE), reach = 10 * step, rate = sampleRate / step;
  const taps = Float64Array.from({ length: 2 * reach + 1 }, (_, i) => {
    const angle = (0.9 * Math.PI * (i - reach)) / step;
    return (angle ? Math.sin(angle) / angle : 1) * hann(i, 2 * reach + 1);
  });
  const offset = sum(samples) / samples.length, keep = Math.exp((-TAU * HIGH_PASS_HZ) / rate);
  const sound = new Float64Array(Math.floor(samples.length / step));
  for (let i = 0, last = 0, passed = 0; i < sound.length; i++) {
    const first = i * step - reach, end = Math.min(taps.length, samples.length - first);
    let value = 0;
    for (let k = Math.max(0, -first); k < end; k++) value += taps[k] * (samples[first + k] - offset);
    sound[i] = passed = keep * (passed + value - last);
    last = value;
  }
  return { sound, rate };
}

/** Where the energy jumps, the largest jump first, each up to the next pluck. */
function pluckCandidates(sound, rate) {
  const hop = Math.round(0.005 * rate), width = 20;
  const energies = Array.from({ length: sound.length / hop }, (_, i) => energyOf(sound.subarray(i * hop, (i + 1) * hop)));
  const after = energies.slice(0, -width).map((_, i) => sum(energies.slice(i, i + width)));
  const quiet = after.reduce((least, energy) => Math.min(least, energy), Infinity);
  const before = after.map((_, i) => after[i - width] ?? sum(energies.slice(0, i)) + quiet * (1 - i / width));
  const rises = after.map((energy, i) => energy - before[i]);
  const jumps = [...rises.keys()]
    .filter((i) => rises[i] > 0 && rises[i] === Math.max(...rises.slice(Math.max(0, i - 2 * width), i + 2 * width)))
    .sort((a, b) => rises[b] - rises[a]);
  return jumps.slice(0, 3).map((i) => {
    const later = jumps.filter((k) => k > i && after[k] > 3 * before[k] && rises[k] > 0.15 * rises[i]);
    return { onset: i * hop, end: Math.min(sound.length, Math.round(i * hop + LONGEST_S * rate), ...later.map((k) => (k - 4) * hop)) };
  });
}

/** For how many samples the sound keeps hitting its ceiling, which makes overtones that the belt has not. */
function clippedFor(samples) {
  const ceiling = 0.99 * samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);
  const last = samples.findLastIndex((sample) => Math.abs(sample) > ceiling);
  const isClipped = samples.filter((sample) => Math.abs(sample) > ceiling).length > 0.01 * last;
  return isClipped ? Math.max(last, 0) : 0;
}

// Taking the sound apart. A tone is exp(-decay t) (cos cos(2 pi hz t) + sin sin(2 pi hz t)).

function takeApart(sound, rate) {
  const model = { sound, rest: sound.slice(), rate, seconds: sound.length / rate, tones: [] };
  // Numerical dust and a recording's faint distortion are no evidence.
  const dust = 3e-6 * energyOf(sound);
  const neighbours = (tone) => {
    const distance = (other) => Math.abs(other.hz - tone.hz);
    const near = model.tones.filter((other) => distance(other) < 3 / model.seconds + Math.abs(tone.decay + other.decay) / 3);
    return near.sort((a, b) => distance(a) - distance(b)).slice(0, 4);
  };
  const [settling] = waves({ hz: 0, decay: TAU * HIGH_PASS_HZ }, sound.length, rate);
  while (model.tones.length < MOST_TONES) {
    // The high-pass filter's own answer to the pluck.
    const share = dot(settling, model.rest) / energyOf(settling);
    settling.forEach((value, i) => (model.rest[i] -= share * value));
    model.noiseAt = noiseFloor(model.rest, rate, dust);
    const tone = strongestTone(model);
    if (!tone) break;
    model.tones.push(tone);
    const near = neighbours(tone);
    refine(near, model.rest, model);
    if (near.length === 2) tryAsHumAndBelt(near, model);
  }
  for (const tone of model.tones) refine(neighbours(tone), model.rest, model);
  return model;
}

/** A belt on top of hum is first taken for one slowly fading tone, and the fit may not find its way from there. */
function tryAsHumAndBelt(pair, model) {
  const [{ hz, decay }] = [...pair].sort((a, b) => b.energy - a.energy);
  const other = [0, 3 + Math.abs(decay)].map((tried) => ({ hz, decay: tried, cos: 0, sin: 0 }));
  const rest = withTones(model.rest, pair, model.rate);
  refine(other, rest, model);
  if (!(energyOf(rest) < energyOf(model.rest))) return;
  model.rest = rest;
  pair.forEach((tone, i) => Object.assign(tone, other[i]));
}

function noiseFloor(rest, rate, least) {
  const { stepHz, powers } = powerSpectrum(rest, rate, (i) => hann(i, rest.length));
  const cellHz = 8, cells = [];
  return (hz) => {
    const cell = Math.round(Math.abs(hz) / cellHz), reachHz = Math.max((10 * rate) / rest.length, 12, 0.12 * cell * cellHz);
    if (!(cell in cells)) {
      const near = powers.slice(Math.max(0, cell * cellHz - reachHz) / stepHz, (cell * cellHz + reachHz) / stepHz).sort();
      cells[cell] = Math.max(least, (near[near.length >> 1] ?? 0) / Math.LN2);
    }
    return cells[cell];
  };
}

function strongestTone({ rest, rate, noiseAt, tones }) {
  const isLeftOver = (hz, power) => tones.some((tone) => Math.abs(tone.hz / hz - 1) < 0.05 && power < 5e-4 * tone.energy);
  let best = null, most = 0;
  for (const decay of TRIED_DECAYS) {
    const { stepHz, powers } = powerSpectrum(rest, rate, (i) => Math.exp((-decay * i) / rate));
    for (let bin = Math.ceil(LOWEST_HZ / stepHz); bin < HIGHEST_HZ / stepHz; bin++) {
      const power = powers[bin], hz = bin * stepHz;
      if (power > most && power > powers[bin - 1] && power >= powers[bin + 1] && power > SNR.tone * noiseAt(hz) && !isLeftOver(hz, power)) {
        [best, most] = [{ hz, decay }, power];
      }
    }
  }
  return best && { ...best, cos: 0, sin: 0 };
}

function waves({ hz, decay }, length, rate) {
  const [cos, sin] = [new Float64Array(length), new Float64Array(length)], fade = Math.exp(-decay / rate);
  const turnCos = fade * Math.cos((TAU * hz) / rate), turnSin = fade * Math.sin((TAU * hz) / rate);
  cos[0] = 1;
  for (let i = 1; i < length; i++) {
    cos[i] = cos[i - 1] * turnCos - sin[i - 1] * turnSin;
    sin[i] = cos[i - 1] * turnSin + sin[i - 1] * turnCos;
  }
  return [cos, sin];
}

function withTones(sound, tones, rate, sign = 1) {
  const result = sound.slice();
  for (const tone of tones) {
    const [cos, sin] = waves(tone, sound.length, rate);
    for (let i = 0; i < sound.length; i++) result[i] += sign * (tone.cos * cos[i] + tone.sin * sin[i]);
  }
  return result;
}

/** Fits the tones together (Levenberg-Marquardt), and updates them, their standard errors and `rest`. */
function refine(tones, rest, { rate, noiseAt }) {
  const whole = withTones(rest, tones, rate);
  let normal, damping = 1e-4, left = energyOf(rest);
  const inverse = (share) => inverted(normal.map((row, i) => row.map((value, k) => (i === k ? value * (1 + share) || 1 : value))));
  for (let round = 0, gain = Infinity; round < 14 && gain > 0.2 * noiseAt(tones[0].hz); round++) {
    const slopes = tones.flatMap((tone) => slopesOf(tone, rest.length, rate));
    normal = slopes.map((a, i) => slopes.slice(0, i + 1).map((b) => dot(a, b)));
    normal = normal.map((_, i) => normal.map((_, k) => normal[i][k] ?? normal[k][i]));
    const pulls = slopes.map((slope) => dot(slope, rest));
    for (gain = 0; !gain && damping < 1e3; damping *= gain ? 0.1 : 10) {
      const steps = inverse(damping).map((row) => dot(row, pulls));
      const moved = tones.map(({ cos, sin, hz, decay }, i) => ({
        cos: cos + steps[4 * i], sin: sin + steps[4 * i + 1], hz: hz + steps[4 * i + 2], decay: Math.max(-20, Math.min(decay + steps[4 * i + 3], 300)),
      }));
      const tried = withTones(whole, moved, rate, -1), energy = energyOf(tried);
      if (!(energy < left)) continue;
      [gain, left] = [left - energy, energy];
      rest.set(tried);
      moved.forEach((values, i) => Object.assign(tones[i], values));
    }
  }
  const covariance = inverse(1e-12);
  tones.forEach((tone, i) => {
    tone.error = Math.sqrt(Math.abs(noiseAt(tone.hz) * covariance[4 * i + 3][4 * i + 3]));
    tone.energy = energyOf(withTones(new Float64Array(rest.length), [tone], rate));
    tone.snr = tone.energy / (2 * noiseAt(tone.hz));
  });
}

/** The tone's derivatives by cos, sin, hz and decay. */
function slopesOf(tone, length, rate) {
  const [cos, sin] = waves(tone, length, rate), byHz = new Float64Array(length), byDecay = new Float64Array(length);
  for (let i = 0; i < length; i++) {
    byHz[i] = ((TAU * i) / rate) * (tone.sin * cos[i] - tone.cos * sin[i]);
    byDecay[i] = (-i / rate) * (tone.cos * cos[i] + tone.sin * sin[i]);
  }
  return [cos, sin, byHz, byDecay];
}

// Telling the belt from the room

/** The tones that began with the pluck and die away, the strongest first. */
function partialsOf(model, leadIn) {
  const { rate, seconds } = model;
  const wasThere = (tone) => leadIn.length > 0.15 * rate && amplitudeAt(leadIn, tone.hz, rate) > 0.6 * Math.hypot(tone.cos, tone.sin);
  const isSteady = (tone) => tone.decay * seconds < 0.2 || tone.decay < 3 * tone.error || (tone.decay * seconds < 1.5 && wasThere(tone));
  model.steady = model.tones.filter(isSteady);
  model.isNew = (tone) => leadIn.length > 0.15 * rate && amplitudeAt(leadIn, tone.hz, rate) < 0.2 * amplitudeAt(model.sound, tone.hz, rate);
  // A pitch that glides is fitted as several tones side by side.
  const groups = [];
  for (const tone of model.tones.filter((each) => !isSteady(each)).sort((a, b) => b.energy - a.energy)) {
    const group = groups.find(([first]) => Math.abs(first.hz - tone.hz) < 0.04 * first.hz + tone.decay / TAU);
    if (group) group.push(tone);
    else if (tone.hz > Math.max(LOWEST_HZ, LEAST_CYCLES * tone.decay)) groups.push([tone]);
  }
  model.fading = groups.map((group) => merged(group, model)).sort((a, b) => b.energy - a.energy);
  return model.fading.filter((partial) => partial.snr > SNR.partial && partial.rings);
}

function merged(group, model) {
  const { rate, seconds } = model, sound = withTones(model.rest, group, rate);
  const fitFrom = (start, { hz, decay }) => {
    const tone = { hz, decay, cos: 0, sin: 0 };
    refine([tone], sound.slice(start * rate), model);
    return { ...tone, uncertainty: tone.error / TAU / tone.hz };
  };
  const whole = fitFrom(0, group[0]), life = Math.min(seconds, 2.4 / Math.abs(whole.decay));
  // A wide swing stretches the belt and raises its pitch, so the later sound is the truer one.
  const later = [0.5, 0.3, 0.15].map((share) => fitFrom(share * life, whole)).find((fit) => fit.uncertainty < 0.0012 && fit.snr > SNR.partial) ?? whole;
  // A tone that is switched off, or two that beat, do not fall evenly.
  const count = whole.snr > 1000 && life * whole.hz > 14 ? 6 : 3, slice = (life * rate) / count;
  const levels = Array.from({ length: count }, (_, i) => amplitudeAt(sound.subarray(i * slice, (i + 1) * slice), whole.hz, rate));
  const fall = Math.exp((-0.3 * whole.decay * life) / count);
  const fallsEvenly = levels.slice(1).every((level, i) => level < Math.max(fall * levels[i], 0.3 * levels[0]));
  const isBeside = (tone) => Math.abs(tone.hz - whole.hz) < 1.5 / seconds + whole.decay / TAU + 0.004 * whole.hz;
  const beside = model.steady.filter(isBeside), isDrowned = beside.length > 0 && !changesLoudness(withTones(sound, beside, rate), whole, rate);
  const uncertainty = Math.max(later.uncertainty, beside.length ? group[0].error / TAU / whole.hz : 0, Math.abs(later.hz / whole.hz - 1) / 6);
  // Two machine tones that beat slowly can pass for one that fades a little.
  const fades = whole.decay * seconds > (whole.decay > 0.9 || model.isNew(whole) ? 0.2 : 0.9);
  const rings = fades && fallsEvenly && !isDrowned && whole.hz > LEAST_CYCLES * whole.decay;
  return { ...whole, meanHz: whole.hz, hz: later.hz, uncertainty, rings };
}

/** A machine whose speed wanders looks like a steady tone and a fading one, but their sum stays equally loud. */
function changesLoudness(sound, { hz, cos, sin }, rate) {
  const hop = Math.round(rate * Math.max(0.06, 2 / hz));
  const levels = Array.from({ length: sound.length / hop - 1 }, (_, i) => amplitudeAt(sound.subarray(i * hop, (i + 2) * hop), hz, rate));
  const late = levels.slice(levels.length / 2), usual = sum(late) / late.length;
  const swing = (some) => Math.max(...some.map((level) => Math.abs(level - usual)));
  return swing(levels.slice(0, levels.length / 2)) > Math.max(0.3 * Math.hypot(cos, sin), 0.2 * usual, 1.8 * swing(late));
}

// Choosing the fundamental

function fundamental(partials, model) {
  const [strongest] = partials;
  for (let order = 1; order <= 6 && strongest.meanHz / order > LOWEST_HZ; order++) {
    const series = seriesOf(partials, strongest, order), baseHz = series[0].meanHz / series[0].order;
    const strays = partials.filter((partial) => !series.some(({ hz }) => hz === partial.hz) && partial.hz < 6.5 * baseHz);
    if (strays.some((stray) => stray.energy > (stray.hz < baseHz ? 0.01 : 0.1) * strongest.energy)) continue;
    if (hintsAtLower(baseHz, series, model)) continue;
    if (!isConvincing(series, baseHz)) continue;
    const hz = firstOf(series), snr = sum(series.map((partial) => partial.snr));
    return hz ? { hz, confidence: (1 - 0.3 / series.length) * (1 - Math.sqrt(SNR.partial / snr)) } : null;
  }
  return null;
}

/** The partials that fit, lowest first, if `anchor` has this order. A belt's stiffness sharpens the higher ones. */
function seriesOf(partials, anchor, anchorOrder) {
  const series = new Map();
  for (const partial of partials) {
    const ratio = (anchorOrder * partial.meanHz) / anchor.meanHz, order = Math.round(ratio);
    const off = ratio / order - 1, stretch = 0.003 * (order ** 2 - anchorOrder ** 2);
    const fits = off > Math.min(stretch, 0) - 0.012 && off < Math.max(stretch, 0) + 0.012;
    if (order >= 1 && order <= 8 && fits && !series.has(order)) series.set(order, { ...partial, order });
  }
  return [...series.values()].sort((a, b) => a.order - b.order);
}

function isConvincing(series, baseHz) {
  const orders = series.map(({ order }) => order);
  if ([2, 3, 5].some((factor) => orders.every((order) => order % factor === 0))) return false;
  // A lone tone may be an overtone, unless it is so clear that its neighbours would have shown.
  if (!series.some(({ snr }) => snr > (series.length === 1 ? SNR.alone : SNR.series))) return false;
  if (orders[0] === 1) return true;
  const isUnbroken = orders[1] - orders[0] === 1 || (orders[0] === 3 && orders[1] === 5);
  return isUnbroken && orders[0] <= 3 && (series.length > 2 || baseHz < DEAF_BELOW_HZ);
}

/** Whether anything suggests that `baseHz` is itself the second or third partial of a slacker belt. */
function hintsAtLower(baseHz, series, { fading, steady, isNew, rest, rate, noiseAt }) {
  const [{ decay, energy }] = series;
  return SUBHARMONICS.some((share) => {
    const hz = share * baseHz, isNear = (tone) => Math.abs(tone.hz / hz - 1) < 0.03;
    if (hz < LOWEST_HZ || hz > HIGHEST_HZ) return false;
    if (fading.some((tone) => isNear(tone) && tone.snr > SNR.hint && tone.decay < 5 * decay)) return true;
    const hum = steady.filter(isNear);
    if (hum.some((tone) => tone.snr > SNR.series && isNew(tone))) return true;
    if (hum.length) return series.length === 1 && hum.some((tone) => tone.decay > 4 * tone.error && tone.decay > 0.05 && tone.energy > 0.01 * energy);
    const [cos, sin] = waves({ hz, decay }, rest.length, rate);
    return dot(cos, rest) ** 2 + dot(sin, rest) ** 2 > Math.max(SNR.hint * noiseAt(hz), 1e-4 * energy) * (energyOf(cos) + energyOf(sin));
  });
}

/** The first partial's frequency: as heard, or else from two higher ones with their sharpening taken out. */
function firstOf(series) {
  const [low, high] = series.filter(({ uncertainty }) => uncertainty < LARGEST_UNCERTAINTY);
  if (low?.order === 1) return low.hz;
  if (!high) return null;
  const [lowHz, highHz] = [low.hz / low.order, high.hz / high.order];
  const correction = ((highHz - lowHz) * (low.order ** 2 - 1)) / (high.order ** 2 - low.order ** 2);
  return correction < -0.004 * lowHz ? null : lowHz - Math.max(correction, 0);
}

// Arithmetic

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const hann = (i, length) => Math.sin((Math.PI * (i + 0.5)) / length) ** 2;
const energyOf = (sound) => dot(sound, sound);

function dot(a, b) {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

function amplitudeAt(sound, hz, rate) {
  const windowed = sound.map((sample, i) => sample * hann(i, sound.length));
  return (4 * Math.hypot(...waves({ hz, decay: 0 }, sound.length, rate).map((wave) => dot(wave, windowed)))) / sound.length;
}

function shownSpectrum(sound, rate) {
  const length = Math.min(sound.length, Math.round(rate));
  const { stepHz, powers } = powerSpectrum(sound.subarray(0, length), rate, (i) => hann(length + i, 2 * length));
  return { stepHz, amplitudes: powers.map(Math.sqrt) };
}

/** Scaled so that white noise has its variance in every bin, whatever the window. */
function powerSpectrum(sound, rate, weightAt) {
  const size = 2 ** Math.ceil(Math.log2(1.5 * sound.length)), re = new Float64Array(size), im = new Float64Array(size);
  let weights = 0;
  for (let i = 0, reversed = 0; i < sound.length; i++) {
    const weight = weightAt(i);
    re[reversed] = weight * sound[i];
    weights += weight ** 2;
    let bit = size >> 1;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed |= bit;
  }
  for (let half = 1; half < size; half *= 2) {
    const [cos, sin] = waves({ hz: -1, decay: 0 }, half, 2 * half);
    for (let start = 0; start < size; start += 2 * half) {
      for (let k = 0, a = start, b = start + half; k < half; k++, a++, b++) {
        const turnedRe = re[b] * cos[k] - im[b] * sin[k], turnedIm = re[b] * sin[k] + im[b] * cos[k];
        re[b] = re[a] - turnedRe;
        im[b] = im[a] - turnedIm;
        re[a] += turnedRe;
        im[a] += turnedIm;
      }
    }
  }
  const powers = new Float64Array(size / 2);
  for (let bin = 0; bin < powers.length; bin++) powers[bin] = (re[bin] ** 2 + im[bin] ** 2) / weights;
  return { stepHz: rate / size, powers };
}

/** Gauss-Jordan, which needs no pivoting on a positive definite matrix. */
function inverted(matrix) {
  const rows = matrix.map((row, i) => [...row, ...row.map((_, k) => Number(i === k))]);
  for (const i of rows.keys()) {
    const pivot = rows[i].map((value) => value / rows[i][i]);
    rows.forEach((row, k) => (rows[k] = k === i ? pivot : row.map((value, column) => value - row[i] * pivot[column])));
  }
  return rows.map((row) => row.slice(rows.length));
}
