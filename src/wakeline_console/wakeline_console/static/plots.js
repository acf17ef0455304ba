// The last two minutes of cross-track error, speed and thrust.

import { $, atNextFrame, fixed, freshContext, roundStep } from "./page.js";

const SPAN = 120; // s
const BREAK = 2; // s between samples across which no line is drawn
const [TIME, ERROR, SPEED, ASKED, THRUST] = [0, 1, 2, 3, 4];
const BLUE = "#0a58c0";
const THRUSTERS = [BLUE, "#c24e00", "#0b6b35", "#a2189b", "#007c89", "#10222f"];

export const thrusterColour = (index) => THRUSTERS[index % THRUSTERS.length];

export class Plots {
  thrusters = 0;
  #rows = [];
  #redraw = atNextFrame(() => this.#draw());

  constructor() {
    new ResizeObserver(this.#redraw).observe($("plots"));
  }

  add(rows) {
    if (!rows.length) return;
    for (const row of rows) {
      if (row[TIME] < this.#rows.at(-1)?.[TIME]) this.#rows = []; // The clock has been set back.
      this.#rows.push(row);
    }
    const oldest = this.#rows.at(-1)[TIME] - SPAN;
    this.#rows = this.#rows.filter((row) => row[TIME] >= oldest);
    this.#redraw();
  }

  #draw() {
    const thrusts = Array.from({ length: this.thrusters }, (_, i) => [THRUST + i, thrusterColour(i)]);
    plot($("plot-error"), this.#rows, [[ERROR, BLUE]], -0.1, 0.1);
    plot($("plot-speed"), this.#rows, [[ASKED, "#8fa5b5", 4], [SPEED, BLUE]], 0, 0.2);
    plot($("plot-thrust"), this.#rows, thrusts, 0, 2);
  }
}

/** The axis spans at least `low` to `high`, so that noise looks as small as it is. */
function plot(canvas, rows, series, low, high) {
  const { context, width, height } = freshContext(canvas);
  for (const row of rows) {
    for (const [column] of series) [low, high] = [Math.min(low, row[column] ?? 0), Math.max(high, row[column] ?? 0)];
  }
  const step = roundStep((high - low) / 1.6), first = Math.floor(low / step), last = Math.ceil(high / step);
  const left = 34, right = width - 2, top = 7, bottom = height - 18, now = rows.at(-1)?.[TIME];
  const x = (time) => right + ((time - now) / SPAN) * (right - left);
  const y = (value) => bottom - ((value / step - first) / (last - first)) * (bottom - top);
  const roomy = (bottom - top) / (last - first) >= 14;

  Object.assign(context, { textAlign: "right", textBaseline: "middle" });
  for (let tick = first; tick <= last; tick++) {
    context.fillStyle = tick ? "#dde5ea" : "#8fa5b5";
    context.fillRect(left, Math.round(y(tick * step)), right - left, 1);
    context.fillStyle = "#42535f";
    if (roomy || tick % 2 === 0) context.fillText(fixed(tick * step, step < 1 ? 1 : 0), left - 5, y(tick * step));
  }
  for (const [text, textAlign, at] of [["−2 min", "left", left], ["now", "right", right]]) {
    Object.assign(context, { textAlign }).fillText(text, at, height - 7);
  }
  for (const [column, strokeStyle, lineWidth = 1.6] of series) {
    context.beginPath();
    let before = -Infinity;
    for (const row of rows) {
      const value = row[column] ?? null;
      if (value !== null) context[row[TIME] - before < BREAK ? "lineTo" : "moveTo"](x(row[TIME]), y(value));
      before = value === null ? -Infinity : row[TIME];
    }
    Object.assign(context, { strokeStyle, lineWidth }).stroke();
  }
}
