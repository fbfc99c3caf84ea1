// One trial: show it, ask, send the vote.

/** @import {Reply, TrialStep} from "./types.js" */

import { post } from "./api.js";
import { askQuestions } from "./ballot.js";
import { ClipError, keepOnly } from "./clips.js";
import { enterFullscreen } from "./fullscreen.js";
import { notice, standardNotice } from "./notice.js";
import { sendVote } from "./outbox.js";
import { text } from "./texts.js";
import { runTimeline } from "./timeline.js";
import { waitFor } from "./waiting.js";

/**
 * @param {TrialStep} step
 * @param {boolean} resumed Whether the page has just loaded. Full screen then needs a click.
 * @returns {Promise<Reply>}
 */
export async function runTrial(step, resumed) {
  keepOnly(step.clips.map((clip) => clip.url));
  if (step.intro) {
    const texts = step.intro.texts.map((key) => text(key));
    await notice(text(step.intro.title), texts, [step.intro.button]);
  } else if (resumed) {
    await standardNotice("resume", ["continue"]);
  }
  await enterFullscreen();
  try {
    const playback = await runTimeline(step);
    keepOnly(step.upcoming);
    const { answers, answerMs } = await askQuestions(step);
    return await waitFor(sendVote({ trial: step.trial, answers, playback: { ...playback, answer_ms: answerMs } }));
  } catch (error) {
    if (!(error instanceof ClipError)) throw error;
    return recover(step, error);
  }
}

/**
 * @param {TrialStep} step
 * @param {ClipError} error
 * @returns {Promise<Reply>}
 */
async function recover(step, error) {
  keepOnly([]);
  const message = error.message.replace(/[^ -~]/g, " ").slice(0, 300);
  const reply = await waitFor(post("problem", { trial: step.trial, message }));
  // The clip is also refused once the experiment has closed or another tab has moved on.
  if (reply.step?.kind === "trial" && reply.step.trial === step.trial) {
    await standardNotice("clip_failed", ["retry"]);
    reply.step.intro = null;
  }
  return reply;
}
