// Offers the microphone on the field page.

import { attachMicrophone } from "../microphone.js";
import { copyOf } from "./parts.js";

let detach;

/** Stops listening, before the page is drawn anew. */
export const dropMicrophone = () => detach?.();

export function microphonePanel({ scale, band }, onResult) {
  const panel = copyOf("microphone");
  const [lowHz, highHz] = scale.edges(band);
  detach = attachMicrophone(panel, { expectedHz: scale.value(band.target), lowHz, highHz, onResult });
  return panel;
}
