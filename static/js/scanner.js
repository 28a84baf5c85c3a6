// Scanning a label with the camera. Where the browser has no decoder, the server decodes.

import { lookUp, startNfc } from "./nfc.js";

const PAUSE_MS = 250;
const RETRY_MS = 3000;
const FRAME_PIXELS = 1280;
const PHOTO_PIXELS = 1600;

async function ownDecoder() {
  const formats = (await globalThis.BarcodeDetector?.getSupportedFormats().catch(() => null)) ?? [];
  if (!formats.includes("qr_code")) return null;
  const detector = new BarcodeDetector();
  return async (canvas) => (await detector.detect(canvas)).map(({ rawValue, boundingBox: box }) => ({ text: rawValue, x: box.x + box.width / 2, y: box.y + box.height / 2 }));
}

async function askServer(address, canvas) {
  const body = await new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", 0.75));
  // From the cookie, because the field page is the same for everybody.
  const headers = { "X-CSRFToken": /(?:^|; )csrftoken=(\w+)/.exec(document.cookie)?.[1] };
  const response = await fetch(address, { method: "POST", headers, body, redirect: "error", signal: AbortSignal.timeout(10_000) });
  if (!response.ok) throw new Error(`The decoder answered ${response.status}`);
  return (await response.json()).codes;
}

function drawn(source, width, height, longest) {
  const scale = Math.min(1, longest / Math.max(width, height));
  const canvas = Object.assign(document.createElement("canvas"), { width: Math.round(width * scale), height: Math.round(height * scale) });
  canvas.getContext("2d").drawImage(source, 0, 0, canvas.width, canvas.height);
  return canvas;
}

export async function startScanner(panel) {
  const [video, status, file] = ["video", "[data-camera-status]", "input"].map((selector) => panel.querySelector(selector));
  const say = (key, tone) => Object.assign(status, { hidden: false, className: `note ${tone}`, textContent: status.dataset[key] });
  let decode = await ownDecoder();
  let camera;

  /** Whether a code was found. Of several in view, the one nearest the middle is meant. */
  async function open(canvas) {
    // Without Google's services, Android has the interface and no decoder behind it.
    const codes = (await decode?.(canvas).catch(() => (decode = null))) ?? (await askServer(panel.dataset.decode, canvas));
    const offCentre = ({ x, y }) => Math.hypot(x - canvas.width / 2, y - canvas.height / 2);
    const [code] = codes.sort((one, other) => offCentre(one) - offCentre(other));
    if (code) lookUp(panel, { q: code.text });
    return Boolean(code);
  }

  function stop() {
    for (const track of camera?.getTracks() ?? []) track.stop();
    camera = null;
  }

  async function watch() {
    stop();
    const wish = { facingMode: "environment", width: { ideal: FRAME_PIXELS } };
    const stream = await navigator.mediaDevices?.getUserMedia({ video: wish }).catch(() => null);
    if (!stream) return say("refused", "warn");
    stop();
    Object.assign(video, { srcObject: (camera = stream), hidden: false });
    await video.play().catch(() => {});
    say("aiming", "info");
    while (camera === stream) {
      const found = video.videoWidth && (await open(drawn(video, video.videoWidth, video.videoHeight, FRAME_PIXELS)).catch(() => null));
      if (found) return stop();
      if (found === null) say("unreachable", "warn");
      else if (status.textContent === status.dataset.unreachable) say("aiming", "info");
      await new Promise((resolve) => setTimeout(resolve, found === null ? RETRY_MS : PAUSE_MS));
    }
  }

  panel.querySelector("[data-photo]").addEventListener("click", () => file.click());
  file.addEventListener("change", async () => {
    const photo = await createImageBitmap(file.files[0]).catch(() => null);
    file.value = "";
    const found = photo ? await open(drawn(photo, photo.width, photo.height, PHOTO_PIXELS)).catch(() => null) : false;
    if (!found) say(found === null ? "unreachable" : "unreadable", "warn");
  });
  document.addEventListener("visibilitychange", () => (document.hidden ? stop() : watch()));
  startNfc(panel);
  await watch();
}

const panel = document.querySelector("[data-scanner]");
if (panel) startScanner(panel);
