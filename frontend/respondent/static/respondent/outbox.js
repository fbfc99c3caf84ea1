// A vote stays in the browser's storage until the server has answered for it.

/** @import {Ballot, Reply} from "./types.js" */

import { post } from "./api.js";
import { sleep } from "./waiting.js";

const PREFIX = `vqa-vote:${location.pathname}:`;

/**
 * @param {Ballot} ballot
 * @returns {Promise<Reply>}
 */
export async function sendVote(ballot) {
  const key = PREFIX + ballot.trial;
  withStorage((storage) => storage.setItem(key, JSON.stringify(ballot)));
  let reply = await post("vote", ballot);
  while (reply.error === "too_early") {
    // The clip has been watched, so the server's clock must have been set back.
    await sleep(1000 * (reply.retry_after ?? 1));
    reply = await post("vote", ballot);
  }
  if (reply.error !== "unanswered") withStorage((storage) => storage.removeItem(key));
  return reply;
}

/** Send what an earlier visit left unanswered. */
export async function sendLeftovers() {
  /** @type {Ballot[]} */
  const ballots = [];
  withStorage((storage) => {
    for (const [key, value] of Object.entries(storage)) {
      if (key.startsWith(PREFIX)) ballots.push(JSON.parse(value));
    }
  });
  for (const ballot of ballots) await sendVote(ballot);
}

/** @param {(storage: Storage) => void} use */
function withStorage(use) {
  try {
    use(localStorage);
  } catch {
    // Without storage a vote is still repeated for as long as the page is open.
  }
}
