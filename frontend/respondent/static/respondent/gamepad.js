// A gamepad's stick or a hardware fader as the slider.

/** @import {Control, Scale} from "./types.js" */

const TAKE_OVER = 0.15; // of an axis's half range; less is the tremor of a stick at rest
const NOISE = 0.01;

/**
 * The axis that is moved sets the slider by its position, with up as the top. Left alone, it sets nothing.
 * @param {Control} control
 * @param {Scale} scale
 * @returns {() => void} Call it often.
 */
export function followGamepad(control, scale) {
  /** @type {Map<string, number>} */
  const positions = new Map();
  let driver = "";
  return () => {
    for (const pad of navigator.getGamepads?.() ?? []) {
      pad?.axes.forEach((position, axis) => {
        // A stick that is pushed up also strays sideways.
        if (pad.mapping === "standard" && axis % 2 === 0) return;
        const id = `${pad.index}:${axis}`;
        const last = positions.get(id) ?? position;
        const moved = Math.abs(position - last) > (id === driver ? NOISE : TAKE_OVER);
        positions.set(id, moved ? position : last);
        if (!moved) return;
        driver = id;
        control.set(scale.low + ((scale.high - scale.low) * (1 - position)) / 2);
      });
    }
  };
}
