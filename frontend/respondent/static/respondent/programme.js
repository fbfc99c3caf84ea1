// A trial that is rated all along. Its programme is streamed, since it may be far too large to hold.

/** @import {Outcome, Sampling, TrialStep} from "./types.js" */

import { untilInView, whileInView } from "./attention.js";
import { ClipError } from "./clips.js";
import { element } from "./dom.js";
import { followGamepad } from "./gamepad.js";
import { addStallTime, newPlayback } from "./recording.js";
import { Samples } from "./samples.js";
import { slider } from "./slider.js";
import { closeStage, cue, openStage, play, video } from "./stage.js";
import { text } from "./texts.js";
import { waitFor } from "./waiting.js";

const POLL_MS = 20;
const BATCH_MS = 2000;
const RUN_UP_SECONDS = 3; // played again after an interruption, so that the slider is back in place
const KEY_STEP = 0.02; // of the scale
const MAX_FRUITLESS_TRIES = 3;

/**
 * @param {TrialStep} step
 * @param {Sampling} sampling
 * @returns {Promise<Outcome>}
 */
export async function runProgramme(step, sampling) {
  const [clip] = step.clips;
  const { scale, prompt } = step.questions[0];
  const playback = { ...newPlayback(), stall_log: [], ...sampling.playback };
  const samples = new Samples(step.trial, sampling, playback);
  const control = slider(step.questions[0], Math.max(1, Math.round(KEY_STEP * (scale.high - scale.low))));
  const hint = element("p", {}, text("move_slider"));
  const rail = element("div", { class: "rail" }, element("h2", {}, text(prompt)), control.element, hint);
  control.element.ariaLabel = text(prompt);
  control.element.addEventListener("input", () => hint.replaceChildren());
  // A click beside the slider must not take the keys away from it.
  control.element.addEventListener("blur", () => setTimeout(() => control.element.focus()));
  const pollGamepad = followGamepad(control, scale);

  /** @type {number | null} */
  let brokeAt = null;
  for (let fruitless = 0; !samples.refused && samples.time * sampling.hz < sampling.ticks; ) {
    await untilInView(step.display);
    const run = whileInView(step.display);
    const began = samples.time;
    openStage(rail);
    control.element.focus();
    const timers = [setInterval(() => (samples.refused ? run.abort("refused") : samples.sendSome()), BATCH_MS)];
    try {
      await waitFor(cue(clip.url, run.signal, Math.max(began - RUN_UP_SECONDS, 0)));
      if (brokeAt !== null) addStallTime(playback, began + 0.5 / sampling.hz, performance.now() - brokeAt);
      brokeAt = null;
      const poll = () => {
        pollGamepad();
        samples.takeUpTo(video.currentTime, control.value());
      };
      timers.push(setInterval(poll, POLL_MS));
      await play(clip, step.display, playback, run.signal);
      // The browser's idea of the end may fall a hair short of the last sample.
      samples.takeUpTo(Math.max(video.currentTime, sampling.ticks / sampling.hz), control.value());
    } catch (error) {
      if (run.signal.reason === "hidden") playback.hidden++;
      if (!run.signal.aborted) {
        fruitless = samples.time > began ? 0 : fruitless + 1;
        if (!(error instanceof ClipError) || fruitless >= MAX_FRUITLESS_TRIES) throw error;
        brokeAt ??= performance.now();
      }
    } finally {
      timers.forEach(clearInterval);
      run.abort();
      closeStage();
    }
    await waitFor(samples.sendAll());
  }
  return { answers: {}, playback };
}
