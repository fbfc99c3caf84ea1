// The voting screen: all of a trial's questions, with nothing preselected.

/** @import {Control, Question, TrialStep} from "./types.js" */

import { choices } from "./choices.js";
import { element, show } from "./dom.js";
import { slider } from "./slider.js";
import { text } from "./texts.js";

const NEXT_DIGIT_MS = 800;

/**
 * @param {TrialStep} step
 * @returns {Promise<{answers: Record<string, number>, answerMs: number}>}
 */
export function askQuestions({ questions, progress }) {
  const controls = questions.map((question) => (question.scale.continuous ? slider : choices)(question));
  const next = element("button", { type: "submit", disabled: "" }, text("next"));
  const form = element(
    "form",
    { class: "ballot", autocomplete: "off" },
    element("h1", { class: "progress" }, text(progress.text, progress)),
    element("div", { class: "questions" }, ...questions.map((question, i) => panel(question, controls[i]))),
    next,
    element("p", { class: "keys" }, text("keys")),
  );
  form.addEventListener("input", () => {
    next.disabled = controls.some((control) => control.value() === null);
  });
  const open = new AbortController();
  document.addEventListener("keydown", shortcuts(questions, controls, next), { signal: open.signal });
  show(form);
  controls[0].element.focus({ preventScroll: true });

  const shownAt = performance.now();
  return new Promise((resolve) => {
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      open.abort();
      const answers = Object.fromEntries(questions.map(({ name }, i) => [name, Number(controls[i].value())]));
      show();
      resolve({ answers, answerMs: Math.round(performance.now() - shownAt) });
    });
  });
}

/**
 * @param {Question} question
 * @param {Control} control
 * @returns {HTMLElement}
 */
function panel(question, control) {
  const id = `prompt-${question.name}`;
  control.element.setAttribute("aria-labelledby", id);
  return element("section", { class: "question" }, element("h2", { id }, text(question.prompt)), control.element);
}

/**
 * Digits answer the first question and move on to one that is still open. Enter sends.
 * @param {Question[]} questions
 * @param {Control[]} controls
 * @param {HTMLButtonElement} next
 * @returns {(event: KeyboardEvent) => void}
 */
function shortcuts(questions, controls, next) {
  const { scale } = questions[0];
  const focusOpen = () => controls.find((control) => control.value() === null)?.element.focus();
  let typed = "";
  let typedAt = 0;
  return (event) => {
    if (event.ctrlKey || event.altKey || event.metaKey || event.repeat) return;
    if (event.key === "Enter") {
      event.preventDefault();
      if (next.disabled) focusOpen();
      else next.click();
    } else if (/^\d$/.test(event.key) && scale.numbered) {
      const longer = event.timeStamp - typedAt < NEXT_DIGIT_MS ? typed + event.key : event.key;
      typed = Number(longer) <= scale.high ? longer : event.key;
      typedAt = event.timeStamp;
      if (Number(typed) < scale.low || Number(typed) > scale.high) return;
      controls[0].set(Number(typed));
      focusOpen();
    }
  };
}
