// Driving by hand with a finger, the keys or a gamepad, and only while it is held.

import { ask } from "./ask.js";
import { refusalOf } from "./helm.js";
import { $, fixed, offer, sentence, write } from "./page.js";

/** Shares of the limits: ahead, to port, and anticlockwise. */
const KEYS = {
  ArrowUp: [1, 0, 0], KeyW: [1, 0, 0], ArrowDown: [-1, 0, 0], KeyS: [-1, 0, 0],
  ArrowLeft: [0, 0, 1], KeyA: [0, 0, 1], ArrowRight: [0, 0, -1], KeyD: [0, 0, -1],
  KeyQ: [0, 1, 0], KeyE: [0, -1, 0],
};
const SHOULDERS = [4, 5];
const DEAD_ZONE = 0.12;

export class Drive {
  topSpeed = 0;
  #link;
  #keys = new Set();
  #finger = null;
  #driving = false;
  /** Where the pad lay when the finger came down. */
  #grip = null;
  #barred = false;
  /** A gamepad counts only once its buttons have been seen free. */
  #gamepadFree = false;

  constructor(link) {
    this.#link = link;
    $("drive").onclick = () => (this.#open ? this.close() : this.#confirm());
    const pad = $("pad"), touch = (event) => {
      const { left, top, width } = pad.getBoundingClientRect();
      // Were the page to scroll or turn, the same finger would mean another order.
      if (Math.hypot(left - this.#grip.left, top - this.#grip.top) > 2) return this.#letGo();
      const share = (offset) => axis((offset - width / 2) / (0.4 * width));
      this.#finger = [-share(event.clientY - top), 0, -share(event.clientX - left)];
      if (!this.#driving) this.send();
    };
    pad.onpointerdown = (event) => {
      if (event.button) return;
      pad.setPointerCapture(event.pointerId);
      this.#grip = pad.getBoundingClientRect();
      touch(event);
    };
    pad.onpointermove = (event) => this.#finger && pad.hasPointerCapture(event.pointerId) && touch(event);
    pad.onpointerup = pad.onpointercancel = pad.onlostpointercapture = () => this.#letGo();
    pad.oncontextmenu = (event) => event.preventDefault();
    for (const type of ["keydown", "keyup"]) addEventListener(type, (event) => this.#key(event), true);
    addEventListener("blur", () => this.#letGo());
    document.addEventListener("visibilitychange", () => this.#letGo());
    for (const id of ["emergency_stop", "stop", "pause", "ask-yes"]) {
      for (const type of ["pointerdown", "click"]) $(id).addEventListener(type, () => this.close(), true);
    }
  }

  get #open() {
    return !$("hand").hidden;
  }

  /** `state` is empty while it is not known. What was held while it could not drive counts no more. */
  show(state, status, drivenElsewhere) {
    const refusal = refusalOf("drive", state, status) || (drivenElsewhere ? "another page is driving" : "");
    offer($("drive"), this.#open ? "" : refusal);
    this.#barred = Boolean(refusal);
    if (state === "emergency_stop") this.close();
    else if (refusal) this.#letGo();
    $("pad").ariaDisabled = String(this.#barred);
    write("pad-refusal", sentence(refusal));
    write("hand-speed", `up to ${fixed(this.topSpeed * $("hand-power").valueAsNumber, 1)} m/s`);
  }

  close() {
    this.#showPad(false);
    this.#letGo();
  }

  /** With each piece of news, so that every order repeats a fresh clock. */
  send() {
    const keys = this.#keys.size ? [0, 1, 2].map((i) => Math.sign([...this.#keys].reduce((sum, key) => sum + KEYS[key][i], 0))) : null;
    const held = this.#open && !this.#barred && !document.hidden ? (this.#finger ?? keys ?? this.#gamepad()) : null;
    if (held || this.#driving) this.#link.stick(held && held.map((share) => share * $("hand-power").valueAsNumber));
    this.#driving = Boolean(held);
    $("knob").style.translate = held ? `${-held[2] * 80}% ${-held[0] * 80}%` : "";
    $("pad").classList.toggle("held", this.#driving);
  }

  async #confirm() {
    const says = [
      "The vehicle moves for as long as you hold the pad, an arrow key, or a gamepad's shoulder button and left stick. That interrupts a mission, which keeps its progress.",
      "No failsafe acts meanwhile, not even the fence.",
    ];
    if (await ask({ title: "Drive by hand?", yes: "Show the pad", says })) this.#showPad(true);
  }

  #showPad(open) {
    $("hand").hidden = !open;
    $("drive").setAttribute("aria-pressed", String(open));
    if (open) $("pad").scrollIntoView({ block: "nearest" });
  }

  #key(event) {
    if (event.type === "keyup") {
      if (event.key === "Meta") this.#letGo(); // macOS tells of no key that is released under it.
      else if (this.#keys.delete(event.code)) this.send();
      return;
    }
    const typing = event.target.matches("input:not([type=range]), select");
    if (!this.#open || !KEYS[event.code] || typing || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.repeat) return;
    this.#keys.add(event.code);
    this.send();
  }

  #gamepad() {
    const pads = [...(navigator.getGamepads?.() ?? [])];
    const held = pads.find((pad) => SHOULDERS.some((button) => pad?.buttons[button]?.pressed));
    this.#gamepadFree ||= !held;
    if (!held || !this.#gamepadFree || !document.hasFocus()) return null;
    const sideways = held.mapping === "standard" ? held.axes[2] : 0; // On others it may be a trigger.
    return [held.axes[1], sideways, held.axes[0]].map((value) => -axis(value ?? 0));
  }

  #letGo() {
    this.#keys.clear();
    [this.#finger, this.#gamepadFree] = [null, false];
    this.send();
  }
}

const axis = (value) => Math.sign(value) * Math.min(Math.max(Math.abs(value) - DEAD_ZONE, 0) / (1 - DEAD_ZONE), 1);
