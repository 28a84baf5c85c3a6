// Packs plucks for the reading's form, as measurements/files/sounds.py reads them.

const LOWEST_RATE = 11_000;
const GAP_SECONDS = 0.3;
// Two of these must fit into a request of 1 MB, even if half of their characters need escaping.
const MOST_SAMPLES = 80_000;

export function packed(sounds) {
  const step = Math.max(1, Math.floor(sounds[0].sampleRate / LOWEST_RATE));
  const rate = Math.round(sounds[0].sampleRate / step);
  const joined = sounds.flatMap(({ samples }) => [
    ...Array(Math.round(GAP_SECONDS * rate)).fill(0),
    ...Array.from({ length: Math.floor(samples.length / step) }, (_, index) => samples.subarray(index * step, (index + 1) * step).reduce((sum, each) => sum + each) / step),
  ]);
  const whole = Int16Array.from(joined.slice(0, MOST_SAMPLES), (sample) => 32767 * Math.max(-1, Math.min(1, sample)));
  return `${rate} ${btoa(Array.from(new Uint8Array(whole.buffer), (byte) => String.fromCharCode(byte)).join(""))}`;
}
