// Other vessels on the chart, and the list of those that matter.

import { $, distance, duration, element } from "./page.js";

const CLEAR = "#52697a", RISK = "#c4101a";
const VECTOR = 30; // s of a target's motion that its line shows
const MOST_LISTED = 3, MOST_NAMED = 6;

export function drawTargets(context, view, targets, { stroke, shape, label }) {
  targets.forEach((target, rank) => {
    const { east, north, velocity_east: ve, velocity_north: vn, heading, length, beam } = target;
    const at = view.toScreen([east, north]), colour = target.rule ? RISK : CLEAR;
    stroke(context, { colour, width: 1.5 }, () => view.trace(context, [[east, north], [east + VECTOR * ve, north + VECTOR * vn]]));
    const x = Math.max((length * view.scale) / 2, 10), y = Math.max((beam * view.scale) / 2, 5);
    if (heading === null) {
      stroke(context, { colour, width: 2 }, () => context.arc(...at, Math.max((length * view.scale) / 2, 5), 0, 2 * Math.PI));
      Object.assign(context, { fillStyle: `${colour}40` }).fill();
    } else shape(context, at, heading, [[x, 0], [x - 2 * y, y], [-x, y], [-x, -y], [x - 2 * y, -y]], colour, "#fff");
    const above = (heading === null ? x : Math.max(x * Math.abs(Math.sin(heading)), y)) + 12;
    if (rank < MOST_NAMED) label(context, target.name.slice(0, 24), at[0], at[1] - above, "center", colour);
  });
}

let listed = "";

export function listTargets(targets) {
  const lines = targets.slice(0, MOST_LISTED).map(({ name, rule, closest, closest_in: seconds, distance: now }) => {
    const passing = seconds < 1 ? `${distance(now)} off` : `closest ${distance(closest)} in ${duration(seconds)}`;
    return [name, passing, rule];
  });
  if (listed === JSON.stringify(lines)) return;
  listed = JSON.stringify(lines);
  $("targets").hidden = !lines.length;
  $("targets").replaceChildren(...lines.map(([name, passing, rule]) =>
    element("li", { className: rule ? "risk" : "" }, element("b", {}, name), ` ${passing}`, rule && ` · ${rule}`)));
}
