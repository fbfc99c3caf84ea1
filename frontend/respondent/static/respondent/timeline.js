// Running a trial's timeline of grey fields and clips.

/** @import {Playback, TrialStep} from "./types.js" */

import { load } from "./clips.js";
import { cue, play, setStage, unload } from "./stage.js";
import { sleep, waitFor } from "./waiting.js";

/**
 * A trial whose tab was hidden has not been seen, so it starts again when the tab is back.
 * @param {TrialStep} step
 * @returns {Promise<Playback>}
 */
export async function runTimeline(step) {
  const blobs = await waitFor(Promise.all(step.clips.map((clip) => load(clip.url))));
  for (let hidden = 0; ; hidden++) {
    await visible();
    const playback = { frames_presented: 0, frames_dropped: 0, stalls: 0, stall_ms: 0, hidden, fullscreen: true };
    const run = new AbortController();
    document.addEventListener("visibilitychange", () => document.hidden && run.abort(), { signal: run.signal });
    setStage(true);
    try {
      await runOnce(step, blobs, playback, run.signal);
      return playback;
    } catch (error) {
      if (!run.signal.aborted) throw error;
    } finally {
      run.abort();
      unload();
      setStage(false);
    }
  }
}

/**
 * @param {TrialStep} step
 * @param {Blob[]} blobs
 * @param {Playback} playback
 * @param {AbortSignal} signal
 */
async function runOnce(step, blobs, playback, signal) {
  let grey = Promise.resolve();
  for (const item of step.timeline) {
    if ("grey" in item) {
      await grey;
      grey = sleep(1000 * item.grey);
    } else {
      await Promise.all([grey, cue(blobs[item.clip], signal)]);
      await play(step.clips[item.clip], step.display, playback, signal);
    }
  }
  await grey;
}

async function visible() {
  while (document.hidden) {
    await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
  }
}
