// A recording as it is, and as it might reach a phone in a plant.

import { addGuard, addRoom, cutLows, guard, hum, randomSource } from "./sounds.js";

const moved = (r) => ({ hz: r.logBetween(45, 400) });
const room = (r) => ({ leadIn: r.between(0.3, 0.6), steady: hum(r).map((tone) => ({ ...tone, level: 0.3 * tone.level })), noise: 0.03, rumble: 0.02 });

// Levels are relative to the amplitude of the recording's loudest tenth of a second.
export const VARIATIONS = {
  "As recorded": null,
  "Moved to 45 to 400 Hz": moved,
  "Cut to 0.6 to 1 s": (r) => ({ seconds: r.between(0.6, 1) }),
  "Low cut at 60 to 120 Hz": (r) => ({ lowCutHz: r.between(60, 120) }),
  "Weak fundamental: low cut at 1.5 to 2.2 times the pitch": (r) => ({ lowCutShare: r.between(1.5, 2.2) }),
  "An earlier pluck still rings": () => ({ leadIn: 0.6, earlierBy: 2, noise: 0.01 }),
  "Hum and noise, with a lead-in": room,
  "Hum and noise, no lead-in": (r) => ({ ...room(r), leadIn: 0 }),
  "A guard that rings": () => ({ hasGuard: true }),
  "Moved, with lead-in, hum, noise, low cut and guard": (r) => ({ ...moved(r), ...room(r), lowCutHz: r.between(40, 100), hasGuard: true }),
};

export function vary(recording, variation, seed) {
  if (!VARIATIONS[variation]) return recording;
  const r = randomSource(`${seed} ${variation}`), { sampleRate, trueHz } = recording;
  const sound = { sampleRate, hz: trueHz, seconds: 1.5, leadIn: 0, steady: [], noise: 0, rumble: 0, ...VARIATIONS[variation](r) };
  // Played faster, a pluck also dies sooner, so it is moved by two octaves at most.
  const speed = trueHz ? Math.max(0.25, Math.min(sound.hz / trueHz, 4)) : 1;
  const start = Math.round(sound.leadIn * sampleRate), source = recording.samples, scale = 1 / loudness(recording);
  const samples = new Float32Array(start + Math.floor(Math.min(sound.seconds * sampleRate, (source.length - 2) / speed)));
  for (let i = start; i < samples.length; i++) {
    const place = (i - start) * speed, below = Math.floor(place);
    samples[i] = scale * (source[below] + (place - below) * (source[below + 1] - source[below]));
  }
  if (sound.earlierBy) {
    const earlier = source.subarray(sound.earlierBy * sampleRate - start, sound.earlierBy * sampleRate);
    samples.set(earlier.map((sample) => scale * sample));
  }
  if (sound.lowCutShare) sound.lowCutHz = sound.lowCutShare * (trueHz ?? 50);
  if (sound.hasGuard && trueHz) addGuard(samples, { ...sound, guard: guard(r, speed * trueHz) });
  addRoom(samples, sound, r);
  cutLows(samples, sound);
  return { samples: samples.map((sample) => 0.1 * sample), sampleRate, trueHz: trueHz && speed * trueHz };
}

function loudness({ samples, sampleRate }) {
  const length = Math.round(0.1 * sampleRate);
  let most = Number.MIN_VALUE;
  for (let start = 0; start < samples.length; start += length) {
    most = Math.max(most, samples.subarray(start, start + length).reduce((energy, sample) => energy + sample ** 2, 0));
  }
  return Math.sqrt((2 * most) / length);
}
