// The panel of templates/portal/_microphone.html: listens until three plucks agree.

import { PLUCKS_NEEDED, agreeing, mean, pluckDetector } from "./plucks.js";

const LOWEST_TARGET_HZ = 30;
const PATIENCE_MS = 60_000;
const UNPROCESSED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false, voiceIsolation: false };
const FAILURES = { NotAllowedError: "refused", SecurityError: "refused", NotFoundError: "missing" };
const PLOT = { width: 320, top: 8, bottom: 92, labels: 108, rangeDb: 50 };

export const hzText = (hz) =>
  hz.toLocaleString(document.documentElement.lang || "en", { minimumFractionDigits: 1, maximumFractionDigits: 1, useGrouping: false });

/**
 * Calls `onResult` with three frequencies in Hz and, in the same order, their sounds as `{samples, sampleRate}`.
 * Calls the optional `onPluck` with each frequency that is heard.
 * Returns a function that stops listening and hides the panel, which can then be attached again.
 */
export function attachMicrophone(panel, { expectedHz, lowHz, highHz, onResult, onPluck }) {
  const part = (name) => panel.querySelector(`[data-part="${name}"]`);
  let listening = null;

  function say(name, tone = "info", values = {}) {
    const text = panel.dataset[name].replace(/\{(\w+)\}/g, (_, key) => values[key]);
    Object.assign(part("status"), { textContent: text, className: `note ${tone}`, hidden: false });
  }

  function stop() {
    listening?.abort();
    listening = null;
    part("toggle").lastElementChild.textContent = panel.dataset.start;
    part("level").hidden = true;
  }

  function reset() {
    stop();
    for (const name of ["status", "processed", "spectrum"]) part(name).toggleAttribute("hidden", true);
  }

  function fail(name) {
    stop();
    say(name, "warn");
  }

  function hear({ estimate, rivalsHz, spectrum, sound }, plucks) {
    if (spectrum) drawSpectrum(part("spectrum"), spectrum, estimate ? [estimate.hz] : (rivalsHz ?? []), lowHz, highHz);
    if (rivalsHz) return say("ambiguous", "warn", { lower: hzText(rivalsHz[0]), higher: hzText(rivalsHz[1]) });
    if (!estimate) return say("unclear", "warn");
    plucks.push({ hz: Number(estimate.hz.toFixed(2)), sound });
    onPluck?.(plucks.at(-1).hz);
    const group = agreeing(plucks, ({ hz }) => hz), groupHz = group.map(({ hz }) => hz);
    if (group.length < PLUCKS_NEEDED) return say("heard", "info", { hz: hzText(estimate.hz), count: group.length });
    stop();
    say("done", "info", { hz: hzText(mean(groupHz)), plucks: groupHz.map(hzText).join(" / ") });
    onResult(groupHz, group.map((pluck) => pluck.sound));
  }

  async function start() {
    reset();
    if (!window.isSecureContext) return fail("insecure");
    if (!navigator.mediaDevices?.getUserMedia || !window.AudioWorkletNode) return fail("unsupported");
    const { signal } = (listening = new AbortController());
    part("toggle").lastElementChild.textContent = panel.dataset.stop;
    say("asking");
    try {
      const plucks = [], analyser = new Worker(new URL("pitch-worker.js", import.meta.url), { type: "module" });
      signal.addEventListener("abort", () => analyser.terminate());
      analyser.addEventListener("message", ({ data }) => hear(data, plucks), { signal });
      analyser.addEventListener("error", () => fail("noAnalysis"), { signal });
      const { track, port, sampleRate } = await openMicrophone(signal);
      const detect = pluckDetector(sampleRate, (samples) => analyser.postMessage({ samples, sampleRate }, [samples.buffer]));
      port.onmessage = ({ data }) => {
        part("level").value = Math.max(0, 1 + Math.log10(detect(data)) / 4);
      };
      part("processed").hidden = !Object.keys(UNPROCESSED).some((name) => track.getSettings()[name]);
      part("level").hidden = false;
      say("listening");
      part("level").scrollIntoView({ block: "nearest" });
      track.addEventListener("ended", () => fail("failed"), { signal });
      document.addEventListener("visibilitychange", reset, { signal });
      setTimeout(() => signal.aborted || fail("gaveUp"), PATIENCE_MS);
    } catch (error) {
      if (!signal.aborted) fail(FAILURES[error.name] ?? "failed");
    }
  }

  reset();
  part("toggle").onclick = () => (listening ? reset() : start());
  part("toggle").hidden = expectedHz < LOWEST_TARGET_HZ;
  part("too-low").hidden = !part("toggle").hidden;
  panel.hidden = false;
  return () => {
    reset();
    panel.hidden = true;
  };
}

async function openMicrophone(signal) {
  // Made before the first await, while the tap still counts as the user's gesture.
  const context = new AudioContext();
  signal.addEventListener("abort", () => context.close());
  const stream = await navigator.mediaDevices.getUserMedia({ audio: UNPROCESSED });
  const [track] = stream.getAudioTracks();
  signal.addEventListener("abort", () => track.stop());
  if (signal.aborted) track.stop();
  signal.throwIfAborted();
  await context.audioWorklet.addModule(new URL("microphone-worklet.js", import.meta.url));
  // The first channel only: two microphones, mixed, can cancel a tone.
  const blocks = new AudioWorkletNode(context, "blocks");
  context.createMediaStreamSource(stream).connect(blocks).connect(context.destination);
  await context.resume();
  signal.throwIfAborted();
  return { track, port: blocks.port, sampleRate: context.sampleRate };
}

function drawSpectrum(svg, { stepHz, amplitudes }, markedHz, lowHz, highHz) {
  const topHz = Math.min(3.5 * Math.max(highHz, markedHz[0] ?? 0, (markedHz[1] ?? 0) / 3), stepHz * amplitudes.length);
  const shown = Array.from(amplitudes.subarray(0, topHz / stepHz));
  const loudest = Math.max(...shown, Number.MIN_VALUE);
  const x = (frequency) => (PLOT.width * frequency) / topHz;
  const y = (amplitude) =>
    PLOT.top + (PLOT.bottom - PLOT.top) * Math.min(1, (-20 * Math.log10(amplitude / loudest)) / PLOT.rangeDb);
  const points = shown.map((amplitude, bin) => `${x(bin * stepHz).toFixed(1)} ${y(amplitude).toFixed(1)}`);
  svg.querySelector("path").setAttribute("d", `M0 ${PLOT.bottom}L${points.join("L")}V${PLOT.bottom}Z`);
  svg.querySelector(".zone").setAttribute("x", x(lowHz));
  svg.querySelector(".zone").setAttribute("width", x(highHz) - x(lowHz));
  svg.querySelectorAll(".pluck").forEach((dot, index) => {
    const hz = markedHz[index] ?? 0;
    dot.toggleAttribute("hidden", !hz);
    dot.setAttribute("cx", x(hz));
    dot.setAttribute("cy", y(shown[Math.round(hz / stepHz)] ?? 0));
  });

  const tickHz = [25, 50, 100, 200, 500].find((step) => topHz / step <= 6);
  const ticks = Array.from({ length: Math.floor((0.93 * topHz) / tickHz) }, (_, index) => {
    const tick = document.createElementNS(svg.namespaceURI, "text");
    tick.setAttribute("x", x((index + 1) * tickHz));
    tick.setAttribute("y", PLOT.labels);
    tick.textContent = `${(index + 1) * tickHz} Hz`;
    return tick;
  });
  svg.querySelector('[data-part="ticks"]').replaceChildren(...ticks);
  svg.removeAttribute("hidden");
}
