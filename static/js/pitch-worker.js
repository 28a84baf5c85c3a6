// Analyses each pluck off the main thread, and hands its sound back with the result.

import { analysePluck } from "./pitch.js";

self.onmessage = ({ data: sound }) => {
  self.postMessage({ ...analysePluck(sound.samples, sound.sampleRate), sound }, [sound.samples.buffer]);
};
