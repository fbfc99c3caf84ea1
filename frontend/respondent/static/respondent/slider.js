// A continuous scale with labelled bands. It has no thumb until it is touched.

/** @import {Control, Question} from "./types.js" */

import { element } from "./dom.js";
import { text } from "./texts.js";

/**
 * @param {Question} question
 * @returns {Control}
 */
export function slider({ scale }) {
  const span = scale.high - scale.low;
  const bands = Object.entries(scale.labels).sort(([a], [b]) => Number(b) - Number(a));
  const thumb = element("div", { class: "thumb", hidden: "" });
  const track = element(
    "div",
    {
      class: "slider",
      role: "slider",
      tabindex: "0",
      "aria-orientation": "vertical",
      "aria-valuemin": String(scale.low),
      "aria-valuemax": String(scale.high),
      "aria-valuenow": String(scale.low + span / 2),
      "aria-valuetext": text("not_set"),
    },
    ...bands.map(([, label]) => element("div", { class: "band" }, label)),
    thumb,
  );

  /** @type {number | null} */
  let value = null;
  /** @param {number} wanted */
  const set = (wanted) => {
    value = Math.min(Math.max(Math.round(wanted), scale.low), scale.high);
    thumb.hidden = false;
    thumb.style.bottom = `${(100 * (value - scale.low)) / span}%`;
    track.setAttribute("aria-valuenow", String(value));
    track.removeAttribute("aria-valuetext");
    track.dispatchEvent(new Event("input", { bubbles: true }));
  };
  /** @param {PointerEvent} event */
  const follow = (event) => {
    const box = track.getBoundingClientRect();
    set(scale.low + (span * (box.bottom - event.clientY)) / box.height);
  };
  track.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    track.setPointerCapture(event.pointerId);
    follow(event);
  });
  track.addEventListener("pointermove", (event) => track.hasPointerCapture(event.pointerId) && follow(event));
  track.addEventListener("keydown", (event) => {
    const steps = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1, PageUp: 10, PageDown: -10 };
    const step = { ...steps, Home: -Infinity, End: Infinity }[event.key];
    if (!step) return;
    event.preventDefault();
    set((value ?? scale.low + span / 2) + step);
  });
  return { element: track, value: () => value, set };
}
