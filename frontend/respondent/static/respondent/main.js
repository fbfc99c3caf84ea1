// The session: do what the server says is next, until it says that this is the end.

/** @import {Reply} from "./types.js" */

import { csrfToken, post } from "./api.js";
import { leaveFullscreen } from "./fullscreen.js";
import { notice, standardNotice } from "./notice.js";
import { sendLeftovers } from "./outbox.js";
import { canPlayClips } from "./stage.js";
import { text } from "./texts.js";
import { runTrial } from "./trial.js";
import { waitFor } from "./waiting.js";

/** @returns {Promise<string>} The key of the closing text. */
async function runSession() {
  if (!csrfToken()) return "no_cookies";
  if (!canPlayClips()) return "unsupported";
  await waitFor(sendLeftovers());
  let reply = await waitFor(post("resume"));
  for (let resumed = true; ; resumed = false) {
    const { step } = reply;
    if (!step || reply.error === "invalid") throw new Error(reply.detail);
    if (step.kind === "end") return step.text;
    reply = await (step.kind === "consent" ? askConsent(step.minutes) : runTrial(step, resumed));
  }
}

/**
 * @param {number} minutes
 * @returns {Promise<Reply>}
 */
async function askConsent(minutes) {
  const texts = [text("consent"), text("length", { minutes })];
  if ((await notice(text("consent_title"), texts, ["agree", "decline"])) !== "agree") {
    return { step: { kind: "end", text: "declined" } };
  }
  const device = {
    screen_width: Math.round(screen.width * devicePixelRatio),
    screen_height: Math.round(screen.height * devicePixelRatio),
    device_pixel_ratio: devicePixelRatio,
    touch: navigator.maxTouchPoints > 0,
    user_agent: navigator.userAgent.slice(0, 400),
  };
  return waitFor(post("consent", { device }));
}

runSession().then(
  (ending) => {
    leaveFullscreen();
    standardNotice(ending);
  },
  async (error) => {
    console.error(error);
    await standardNotice("failed", ["retry"]);
    location.reload();
  },
);
