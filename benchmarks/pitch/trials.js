import { estimateFrequency } from "../../static/js/pitch.js";
import { CONDITIONS, synthesise } from "./sounds.js";

export const conditions = Object.keys(CONDITIONS);

/** For each sound, its true frequency and the estimate. Either may be null. */
export function trials(condition, seed, count) {
  return Array.from({ length: count }, (_, number) => {
    const { samples, sampleRate, trueHz, expectedHz } = synthesise(condition, `${seed} ${number}`);
    return [trueHz, estimateFrequency(samples, sampleRate, expectedHz)?.hz ?? null];
  });
}
