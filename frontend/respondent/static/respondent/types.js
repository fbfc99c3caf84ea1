// The shapes that the server sends and takes.

/**
 * @typedef {object} Scale
 * @property {number} low
 * @property {number} high
 * @property {Record<number, string>} labels
 * @property {boolean} continuous
 * @property {boolean} numbered
 *
 * @typedef {{name: string, prompt: string, scale: Scale}} Question
 * @typedef {{url: string, width: number, height: number}} Clip
 * @typedef {{grey: number} | {clip: number}} TimelineItem
 * @typedef {{title: string, texts: string[], button: string}} Intro
 *
 * @typedef {object} TrialStep
 * @property {"trial"} kind
 * @property {string} trial
 * @property {Intro | null} intro
 * @property {{text: string, number: number, total: number}} progress
 * @property {"native" | "fit"} display
 * @property {Clip[]} clips
 * @property {TimelineItem[]} timeline
 * @property {Question[]} questions
 * @property {string[]} upcoming
 *
 * @typedef {TrialStep | {kind: "consent", minutes: number} | {kind: "end", text: string}} Step
 * @typedef {{step?: Step, error?: string, detail?: string, retry_after?: number}} Reply
 *
 * @typedef {object} Playback
 * @property {number} frames_presented
 * @property {number} frames_dropped
 * @property {number} stalls
 * @property {number} stall_ms
 * @property {number} hidden
 * @property {boolean} fullscreen
 * @property {number} [display_scale]
 * @property {number} [device_pixel_ratio]
 * @property {number} [answer_ms]
 *
 * @typedef {{trial: string, answers: Record<string, number>, playback: Playback}} Ballot
 *
 * @typedef {object} Control One question's input.
 * @property {HTMLElement} element Takes the focus.
 * @property {() => number | null} value
 * @property {(value: number) => void} set
 */

export {};
