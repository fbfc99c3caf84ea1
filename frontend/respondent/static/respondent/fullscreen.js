import { sleep } from "./waiting.js";

/** Call it while handling a click or key. Where the browser refuses, as on an iPhone, the test goes on. */
export async function enterFullscreen() {
  if (document.fullscreenElement || !document.fullscreenEnabled) return;
  const request = document.documentElement.requestFullscreen({ navigationUI: "hide" });
  await Promise.race([request.catch(() => {}), sleep(2000)]);
}

export function leaveFullscreen() {
  if (document.fullscreenElement) document.exitFullscreen().catch(() => {});
}
