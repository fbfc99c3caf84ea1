// The session: do what the server says is next, until it says that this is the end.

import { csrfToken, post } from "./api.js";
import { askConsent } from "./consent.js";
import { leaveFullscreen } from "./fullscreen.js";
import { standardNotice } from "./notice.js";
import { sendLeftovers } from "./outbox.js";
import { askQuestionnaire } from "./questionnaire.js";
import { runScreening } from "./screening/screening.js";
import { closeSecondWindow } from "./second-window.js";
import { canPlayClips } from "./stage.js";
import { runTrial } from "./trial.js";
import { waitFor } from "./waiting.js";

/** @returns {Promise<string>} The key of the closing text. */
async function runSession() {
  if (!csrfToken()) return "no_cookies";
  if (!canPlayClips()) return "unsupported";
  await waitFor(sendLeftovers());
  let reply = await waitFor(post("resume?loaded"));
  for (let resumed = true; ; resumed = false) {
    const { step } = reply;
    if (!step || reply.error === "invalid") throw new Error(reply.detail);
    if (step.kind === "end") return step.text;
    if (step.kind === "consent") reply = await askConsent(step);
    else if (step.kind === "screening") reply = await runScreening(step);
    else if (step.kind === "questionnaire") reply = await askQuestionnaire(step);
    else reply = await runTrial(step, resumed);
  }
}

runSession().then(
  (ending) => {
    leaveFullscreen();
    closeSecondWindow();
    standardNotice(ending);
  },
  async (error) => {
    console.error(error);
    await standardNotice("failed", ["retry"]);
    location.reload();
  },
);
