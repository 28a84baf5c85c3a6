// Cuts plucks out of a stream of sound, and decides when enough of them agree.

export const PLUCKS_NEEDED = 3;
const AGREEMENT = 0.02;
const REMEMBERED_PLUCKS = 4;
const FRAME_S = 0.04;
const LEAD_IN_FRAMES = 15;
const COMPARED_FRAMES = 6;
const PLUCK_FRAMES = 38;
const SHORTEST_PLUCK_FRAMES = 10;
const RISE = 1.5;
const SILENCE = 1e-4;
const LOW_PASS_HZ = 800;

/** Returns a function that takes blocks of samples and answers with the sound's level. */
export function pluckDetector(sampleRate, onPluck) {
  const frameLength = Math.round(FRAME_S * sampleRate);
  const smoothing = 1 - Math.exp((-2 * Math.PI * LOW_PASS_HZ) / sampleRate);
  const frames = [];
  let samples = [], smoothed = 0, energy = 0, sincePluck = null;

  function handOver() {
    onPluck(Float32Array.from(frames.slice(-sincePluck - LEAD_IN_FRAMES).flatMap((frame) => frame.samples)));
    sincePluck = null;
  }

  function addFrame(frame) {
    // The frame just before may already hold the pluck's start.
    const before = frames.slice(-COMPARED_FRAMES - 1, -1).map(({ level }) => level);
    const rises = before.length === COMPARED_FRAMES && frame.level > RISE * Math.max(SILENCE, ...before);
    if (rises && sincePluck >= SHORTEST_PLUCK_FRAMES) handOver();
    if (rises) sincePluck ??= 0;
    frames.push(frame);
    if (frames.length > LEAD_IN_FRAMES + PLUCK_FRAMES) frames.shift();
    if (sincePluck !== null && ++sincePluck === PLUCK_FRAMES) handOver();
  }

  return (block) => {
    for (const sample of block) {
      smoothed += smoothing * (sample - smoothed);
      energy += smoothed ** 2;
      if (samples.push(sample) === frameLength) {
        addFrame({ samples, level: Math.sqrt(energy / frameLength) });
        [samples, energy] = [[], 0];
      }
    }
    return frames.at(-1)?.level ?? 0;
  };
}

/** The newest pluck and the recent ones that agree with it and with each other. One stray pluck is forgiven. */
export function agreeing(plucks, hzOf = Number) {
  const group = [];
  for (const pluck of plucks.slice(-REMEMBERED_PLUCKS).reverse()) {
    const frequencies = [pluck, ...group].map(hzOf);
    if (Math.max(...frequencies) <= (1 + AGREEMENT) * Math.min(...frequencies)) group.unshift(pluck);
  }
  return group.slice(-PLUCKS_NEEDED);
}

export const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;
