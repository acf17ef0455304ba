// The chart: north is up, and the grid is in metres east and north of the origin.

import { KINDS, isCircle } from "./drawing.js";
import { writePlace } from "./earth.js";
import { Underlay } from "./map.js";
import { $, atNextFrame, duration, element, fixed, freshContext, roundStep, write } from "./page.js";
import { Polyline } from "./polyline.js";
import { drawTargets, listTargets } from "./traffic.js";
import { View, gap } from "./view.js";

const INK = "#10222f";
const LOOK = {
  path: { colour: "#8fa5b5", width: 6 },
  trail: { colour: "#0a58c0", width: 2.5 },
  reference: { colour: "#0b6b35", width: 2.5, ring: true },
  prediction: { colour: "#e84a00", width: 3.5 },
  "way round": { colour: "#b26a00", width: 3, dash: [7, 7] },
  fence: { colour: "#c4101a", width: 2.5, dash: [9, 7] },
  uncertainty: { colour: "#8a6100", width: 1.5, ring: true },
  preview: { colour: "#a2189b", width: 3 },
};
const HULL = 7; // pixels: the vehicle's own symbol hides a smaller circle
const LEAST_CURRENT = 0.02; // m/s: less is the estimate's noise

export class Chart {
  trail = new Polyline();
  status = null;
  sketch = null;
  /** The place that a question is about. */
  target = null;
  /** As the vehicle's navigation tells it, if it does. */
  vehicleOrigin = null;
  /** As `mission.origin` has it, if it is set. */
  givenOrigin = null;
  underlay = new Underlay();
  #route = null;
  #draft = null;
  #legend = "";
  redraw = atNextFrame(() => this.#draw());

  constructor() {
    const hovered = (at) => {
      write("cursor", at ? `${fixed(at[0], 1)} m east, ${fixed(at[1], 1)} m north` : "");
      write("cursor-degrees", at && this.origin ? writePlace(this.origin, at) : "");
    };
    const view = (this.view = new View($("chart"), this.redraw, hovered));
    const tools = {
      "zoom-in": () => view.zoom(1.6),
      "zoom-out": () => view.zoom(1 / 1.6),
      fit: () => (view.mode = "fit"),
      follow: () => (view.mode = view.mode === "follow" ? "free" : "follow"),
    };
    for (const [id, act] of Object.entries(tools)) $(id).onclick = () => { act(); this.redraw(); };
    new ResizeObserver(this.redraw).observe($("sea"));
  }

  /** Latitude and longitude of east = north = 0, or null. A simulation takes its first mission's. */
  get origin() {
    return this.givenOrigin ?? this.vehicleOrigin ?? this.#route?.origin ?? this.sketch?.drawing.origin ?? this.#draft?.origin ?? null;
  }

  set route(picture) {
    this.#route = picture && { ...picture, line: new Polyline(picture.points) };
    this.redraw();
  }

  set draft(picture) {
    this.#draft = picture && { ...picture, line: new Polyline(picture.points) };
    this.redraw();
  }

  #draw() {
    const { context, width, height } = freshContext($("chart"));
    const { view, status, trail } = this, route = this.#route, draft = this.#draft;
    const boat = status?.boat, here = boat && [boat.east, boat.north];
    Object.assign(view, { width, height });
    if (view.mode === "fit") view.fit(this.#everything(here ?? trail.end));
    if (view.mode === "fit" && this.sketch) view.mode = "free"; // It must keep still to be drawn on.
    if (view.mode === "follow" && here) view.centre = here;
    for (const mode of ["fit", "follow"]) $(mode).setAttribute("aria-pressed", view.mode === mode);

    this.underlay.follow(view, this.origin);

    const shown = new Set();
    const layer = (name, trace, look = LOOK[name]) => {
      shown.add(name);
      stroke(context, look, trace);
    };
    grid(context, view, !$("map").hidden);
    for (const [picture, name] of [[draft, "preview"], [route, "fence"]]) {
      for (const zone of picture?.fence ?? []) {
        layer(name, () => traceZone(context, view, zone), { ...LOOK.fence, colour: LOOK[name].colour });
        context.fillStyle = `${LOOK[name].colour}26`;
        if (!zone.keep_in) context.fill();
      }
    }
    // Over a map the path has a white core, which stands out from water of any colour.
    if (route) {
      const width = LOOK.path.width - (view.width < 500 ? 2 : 0);
      layer("path", () => route.line.trace(context, view), { ...LOOK.path, width });
      if (!$("map").hidden) Object.assign(context, { strokeStyle: "#fff", lineWidth: width - 2 }).stroke();
    }
    if (route) ends(context, view, route.points, "#52697a");
    layer("trail", () => {
      trail.trace(context, view);
      if (trail.last && here && gap(trail.last, here) < 1) view.trace(context, [trail.last, here]);
    });
    if (draft) layer("preview", () => draft.line.trace(context, view));
    if (draft) ends(context, view, draft.points, LOOK.preview.colour);
    if (!this.sketch) lineNumbers(context, view, (draft ?? route)?.lines ?? []);
    if (status?.home) home(context, view.toScreen(status.home));
    const { targets = [], way = [] } = status?.traffic ?? {};
    if (way.length) layer("way round", () => view.trace(context, pairs(way)));
    drawTargets(context, view, targets, { stroke, shape, label });
    listTargets(targets);
    const steering = status?.state === "following";
    const doubt = boat ? status.uncertainty * view.scale : 0;
    if (doubt > HULL) {
      layer("uncertainty", () => context.arc(...view.toScreen(here), doubt, 0, 2 * Math.PI));
      Object.assign(context, { fillStyle: "#ffc40040" }).fill();
    }
    if (boat && status.reckoned_for > 0) {
      const [x, y] = view.toScreen(here), words = `dead reckoning for ${duration(status.reckoned_for)}`;
      label(context, words, x, y + 28, "center", LOOK.fence.colour);
    }
    if (boat) vehicle(context, view, boat);
    else if (trail.end) lastKnown(context, view.toScreen(trail.end));
    if (steering && status.prediction.length) layer("prediction", () => view.trace(context, pairs(status.prediction)));
    if (steering) {
      const point = view.toScreen([status.reference_east, status.reference_north]);
      layer("reference", () => context.arc(...point, 5, 0, 2 * Math.PI));
    }
    if (this.sketch) handles(context, view, this.sketch);
    for (const place of [status?.destination, this.target]) if (place) target(context, view.toScreen(place));
    north(context);
    scaleBar(context, view);
    this.#showLegend([...shown]);
  }

  #everything(here) {
    const drawn = this.sketch?.drawing.parts.flatMap((part) => part.points), picture = this.#draft ?? (drawn?.length ? null : this.#route);
    const box = L.bounds(drawn ?? []).extend(here).extend(picture?.line.box), fenced = L.bounds([]).extend(box);
    for (const { points, radius: r } of picture?.fence ?? []) {
      for (const [x, y] of points) fenced.extend([x - r, y - r]).extend([x + r, y + r]);
    }
    const size = (bounds) => Math.max(bounds.getSize().x, bounds.getSize().y);
    return box.isValid() && size(fenced) < 3 * size(box) ? fenced : box; // A distant fence would dwarf the path.
  }

  #showLegend(names) {
    if (this.#legend === String(names)) return;
    this.#legend = String(names);
    $("legend").replaceChildren(...Object.entries(LOOK).filter(([name]) => names.includes(name)).map(([name, look]) => {
      const item = element("li", { className: look.ring ? "ring" : "" }, name);
      item.style.setProperty("--colour", look.colour);
      item.style.setProperty("--stroke", look.dash ? "dashed" : "solid");
      return item;
    }));
  }
}

const pairs = (flat) => Array.from({ length: flat.length / 2 }, (_, i) => flat.slice(2 * i, 2 * i + 2));

function stroke(context, { colour, width, dash = [] }, trace) {
  context.beginPath();
  trace();
  Object.assign(context, { strokeStyle: colour, lineWidth: width }).setLineDash(dash);
  context.stroke();
}

function label(context, text, x, y, align = "left", colour = INK) {
  Object.assign(context, { textAlign: align, textBaseline: "middle", fillStyle: colour });
  Object.assign(context, { strokeStyle: "#f3f9fd", lineWidth: 4 }).setLineDash([]);
  context.strokeText(text, x, y);
  context.fillText(text, x, y);
}

/** A filled shape, given in pixels with its nose along x, turned to an angle from east. */
function shape(context, [x, y], angle, corners, fill, edge = INK) {
  context.save();
  context.translate(x, y);
  context.rotate(-angle);
  stroke(context, { colour: edge, width: 4 }, () => {
    for (const corner of corners) context.lineTo(...corner);
    context.closePath();
  });
  context.fillStyle = fill;
  context.fill();
  context.restore();
}

function grid(context, view, overMap) {
  const step = roundStep(160 / view.scale), { min: { x: west, y: south }, max: { x: east, y: north } } = view.box;
  const ticks = (low, high) => {
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
  };
  const columns = ticks(west, east), rows = ticks(south, north), places = step < 1 ? 1 : 0;
  stroke(context, { colour: overMap ? "#10222f18" : "#d3e2ec", width: 1 }, () => {
    for (const at of columns) view.trace(context, [[at, south], [at, north]]);
    for (const at of rows) view.trace(context, [[west, at], [east, at]]);
  });
  for (const at of columns) {
    const [x] = view.toScreen([at, 0]);
    if (x > 20 && x < view.width - 20) label(context, fixed(at, places), x, view.height - 10, "center", "#52697a");
  }
  for (const at of rows) {
    const [, y] = view.toScreen([0, at]);
    if (y > 76 && y < view.height - 60) label(context, fixed(at, places), 6, y, "left", "#52697a");
  }
}

function traceZone(context, view, { points, radius }) {
  if (radius) return context.arc(...view.toScreen(points[0]), radius * view.scale, 0, 2 * Math.PI);
  view.trace(context, points);
  context.closePath();
}

/** An arrowhead where a path starts, and a square where it ends. */
function ends(context, view, points, colour) {
  const [first, next = first] = points;
  shape(context, view.toScreen(points.at(-1)), 0, [[-6, -6], [6, -6], [6, 6], [-6, 6]], colour, "#fff");
  const angle = Math.atan2(next[1] - first[1], next[0] - first[0]);
  shape(context, view.toScreen(first), angle, [[11, 0], [-6, 9], [-6, -9]], colour, "#fff");
}

function vehicle(context, view, boat) {
  const at = view.toScreen([boat.east, boat.north]);
  const flow = Math.hypot(boat.current_east, boat.current_north);
  if (flow >= LEAST_CURRENT) {
    const angle = Math.atan2(boat.current_north, boat.current_east), tip = 46 + Math.min(flow * 90, 70);
    const arrow = [[0, -1.5], [tip - 13, -1.5], [tip - 13, -7], [tip, 0], [tip - 13, 7], [tip - 13, 1.5], [0, 1.5]];
    shape(context, at, angle, arrow, "#007c89", "#f3f9fd");
    const [x, y] = [at[0] + (tip + 9) * Math.cos(angle), at[1] - (tip + 9) * Math.sin(angle)];
    label(context, `current ${fixed(flow, 2)} m/s`, x, y, x < at[0] ? "right" : "left", "#00606b");
  }
  shape(context, at, boat.heading, [[16, 0], [9, 5], [1, 7], [-12, 6], [-12, -6], [1, -7], [9, -5]], "#ffc400");
}

function lastKnown(context, [x, y]) {
  shape(context, [x, y], 0, [[14, 0], [0, 14], [-14, 0], [0, -14]], "#ffc400");
  Object.assign(context, { textAlign: "center", fillStyle: INK }).fillText("?", x, y + 1);
  label(context, "last known position", x, y - 26, "center");
}

/** Every part's outline, and the points of the one that is being edited. */
function handles(context, view, { drawing, part: active, selected }) {
  const { colour } = LOOK.preview;
  for (const part of drawing.parts) {
    const radius = isCircle(part) && part.points.length && Math.max(Number(part.options.radius), 0);
    stroke(context, { colour, width: 1.5, dash: [3, 5] }, () => {
      if (KINDS[part.kind].closed) traceZone(context, view, { points: part.points, radius });
      else view.trace(context, part.points);
    });
  }
  let last = null;
  active.points.forEach((point, i) => {
    const at = view.toScreen(point), [x, y] = at;
    const crowded = last && gap(last, at) < 24, outside = x < -11 || y < -11 || x > view.width + 11 || y > view.height + 11;
    if (outside || (crowded && i !== selected && active.points.length > 30)) return;
    last = at;
    stroke(context, { colour, width: 4 }, () => context.arc(x, y, 11, 0, 2 * Math.PI));
    context.fillStyle = i === selected ? colour : "#fff";
    context.fill();
    Object.assign(context, { textAlign: "center", fillStyle: i === selected ? "#fff" : INK });
    context.fillText(point[2]?.home ? "H" : i + 1, x, y + 1);
  });
}

/** Those that would cover one another are left out. */
function lineNumbers(context, view, lines) {
  const taken = [];
  for (const { number, at } of lines) {
    const point = view.toScreen(at), [x, y] = point;
    if (x < 0 || y < 0 || x > view.width || y > view.height || taken.some((other) => gap(other, point) < 24)) continue;
    taken.push(point);
    stroke(context, { colour: "#52697a", width: 2 }, () => context.arc(x, y, 9, 0, 2 * Math.PI));
    context.fillStyle = "#fff";
    context.fill();
    label(context, number, x, y + 1, "center");
  }
}

function home(context, [x, y]) {
  shape(context, [x, y], 0, [[0, -13], [12, -2], [9, -2], [9, 10], [-9, 10], [-9, -2], [-12, -2]], "#0b6b35", "#fff");
  Object.assign(context, { textAlign: "center", fillStyle: "#fff" }).fillText("H", x, y + 3);
}

function target(context, [x, y]) {
  stroke(context, { colour: "#e84a00", width: 3.5 }, () => {
    context.arc(x, y, 14, 0, 2 * Math.PI);
    for (const [dx, dy] of [[1, 0], [-1, 0], [0, 1], [0, -1]]) {
      context.moveTo(x + 10 * dx, y + 10 * dy);
      context.lineTo(x + 22 * dx, y + 22 * dy);
    }
  });
}

function north(context) {
  shape(context, [30, 48], Math.PI / 2, [[16, 0], [-12, 9], [-6, 0], [-12, -9]], INK, "#f3f9fd");
  context.font = context.font.replace("12px", "bold 15px");
  label(context, "N", 30, 20, "center");
}

function scaleBar(context, { scale, height }) {
  const metres = roundStep(160 / scale), right = 16 + metres * scale, y = height - 32;
  stroke(context, { colour: INK, width: 2.5 }, () => {
    for (const corner of [[16, y - 7], [16, y], [right, y], [right, y - 7]]) context.lineTo(...corner);
  });
  const text = metres < 1000 ? `${+metres.toPrecision(1)} m` : `${metres / 1000} km`;
  label(context, text, (16 + right) / 2, y - 13, "center");
}
