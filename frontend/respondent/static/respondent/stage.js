// The one video element, on its grey surround. It is reused, as iPhones block a new one without a tap.

/** @import {Clip, Playback} from "./types.js" */

import { ClipError } from "./clips.js";
import { byId } from "./dom.js";
import { place } from "./geometry.js";

const GIVE_UP_MS = 10000;
const TICK_MS = 250;

const stage = byId("stage");
const video = /** @type {HTMLVideoElement} */ (stage.querySelector("video"));
stage.addEventListener("contextmenu", (event) => event.preventDefault());

/** @returns {boolean} */
export function canPlayClips() {
  return video.canPlayType('video/mp4; codecs="avc1.640028"') !== "";
}

/** @param {boolean} open */
export function setStage(open) {
  stage.hidden = !open;
}

/**
 * Decode a clip's first frame out of sight, so that it starts without delay.
 * @param {Blob} blob
 * @param {AbortSignal} signal
 * @returns {Promise<void>}
 */
export function cue(blob, signal) {
  unload();
  video.preload = "auto";
  video.src = URL.createObjectURL(blob);
  // An iPhone decodes nothing before play(), so the metadata has to do there.
  const ready = () => video.readyState >= HTMLMediaElement.HAVE_METADATA;
  const soon = performance.now() + 1000;
  return watch(signal, (scope, done) => {
    video.addEventListener("canplaythrough", done, { signal: scope });
    every(scope, () => ready() && performance.now() > soon && done());
  });
}

/**
 * Play the cued clip to its end, and add what happened to `playback`.
 * @param {Clip} clip
 * @param {"native" | "fit"} display
 * @param {Playback} playback
 * @param {AbortSignal} signal
 */
export async function play(clip, display, playback, signal) {
  if (video.videoWidth !== clip.width || video.videoHeight !== clip.height) {
    throw new ClipError(`the browser reads a picture of ${video.videoWidth} x ${video.videoHeight}`);
  }
  await watch(signal, (scope, done, fail) => {
    recordView(clip, display, playback, scope);
    recordStalls(playback, scope);
    recordFrames(playback, scope);
    video.addEventListener("ended", done, { signal: scope });
    // Media keys and headsets can pause a video that has no controls.
    video.addEventListener("pause", () => video.ended || video.play().catch(fail), { signal: scope });
    video.classList.add("showing");
    video.play().catch(fail);
  });
  video.classList.remove("showing");
}

export function unload() {
  video.classList.remove("showing");
  URL.revokeObjectURL(video.src);
  video.removeAttribute("src");
  video.load();
}

/**
 * Run `start` until it is done, the video fails or stands still for too long, or `signal` aborts.
 * @param {AbortSignal} signal
 * @param {(scope: AbortSignal, done: () => void, fail: (cause: unknown) => void) => void} start
 * @returns {Promise<void>}
 */
function watch(signal, start) {
  const scope = new AbortController();
  /** @type {Promise<void>} */
  const outcome = new Promise((resolve, reject) => {
    signal.throwIfAborted();
    /** @param {unknown} cause */
    const fail = (cause) => reject(new ClipError(String(cause)));
    signal.addEventListener("abort", () => reject(signal.reason), { signal: scope.signal });
    video.addEventListener("error", () => fail(video.error?.message || "the browser cannot decode it"), {
      signal: scope.signal,
    });
    let time = -1;
    let stillMs = 0;
    every(scope.signal, () => {
      stillMs = video.currentTime === time ? stillMs + TICK_MS : 0;
      time = video.currentTime;
      if (stillMs >= GIVE_UP_MS) fail(`playback stood still at ${time.toFixed(1)} s`);
    });
    start(scope.signal, () => resolve(), fail);
  });
  return outcome.finally(() => scope.abort());
}

/**
 * @param {AbortSignal} scope
 * @param {() => void} tick
 */
function every(scope, tick) {
  const timer = setInterval(tick, TICK_MS);
  scope.addEventListener("abort", () => clearInterval(timer));
}

/**
 * Keep the picture placed. The scale on record is the one furthest from 1.
 * @param {Clip} clip
 * @param {"native" | "fit"} display
 * @param {Playback} playback
 * @param {AbortSignal} scope
 */
function recordView(clip, display, playback, scope) {
  const update = () => {
    const scale = place(video, clip, stage, display);
    if (Math.abs(Math.log(scale)) >= Math.abs(Math.log(playback.display_scale ?? 1))) {
      playback.display_scale = scale;
    }
    playback.device_pixel_ratio = window.devicePixelRatio;
    playback.fullscreen &&= document.fullscreenElement !== null;
  };
  update();
  window.addEventListener("resize", update, { signal: scope });
  window.visualViewport?.addEventListener("resize", update, { signal: scope });
  document.addEventListener("fullscreenchange", update, { signal: scope });
}

/**
 * @param {Playback} playback
 * @param {AbortSignal} scope
 */
function recordStalls(playback, scope) {
  /** @type {number | null} */
  let since = null;
  const begin = () => {
    if (since !== null || video.currentTime === 0 || video.ended) return;
    since = performance.now();
    playback.stalls++;
  };
  const end = () => {
    if (since !== null) playback.stall_ms += Math.round(performance.now() - since);
    since = null;
  };
  video.addEventListener("waiting", begin, { signal: scope });
  video.addEventListener("pause", begin, { signal: scope });
  video.addEventListener("playing", end, { signal: scope });
  scope.addEventListener("abort", end);
}

/**
 * Some frame callbacks never fire, so the browser's own counters are read rather than the calls counted.
 * @param {Playback} playback
 * @param {AbortSignal} scope
 */
function recordFrames(playback, scope) {
  /** @type {number | undefined} */
  let presented;
  /** @type {VideoFrameRequestCallback} */
  const onFrame = (_, frame) => {
    presented = frame.presentedFrames;
    if (!scope.aborted) video.requestVideoFrameCallback(onFrame);
  };
  video.requestVideoFrameCallback?.(onFrame);
  scope.addEventListener("abort", () => {
    const quality = video.getVideoPlaybackQuality();
    playback.frames_dropped += quality.droppedVideoFrames;
    playback.frames_presented += presented ?? quality.totalVideoFrames - quality.droppedVideoFrames;
  });
}
