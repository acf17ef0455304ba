// A drawing is plain data: a mission as a list of parts, each with its points and its options as they
// were typed. Here it is read from the keys of Wakeline's mission format, and written as that format.

import { typed } from "./page.js";
import { gap } from "./view.js";

/** @type {[key: string, label: string, usualOrChoices: string | string[]][]} */
const SURVEY = [
  ["spacing", "Lanes, m", ""], ["course_deg", "Course, °", "best"], ["margin", "Margin, m", "auto"],
  ["lead_in", "Lead-in, m", "auto"], ["lead_out", "Lead-out, m", "auto"], ["cross_spacing", "Cross lines, m", "none"],
  ["turns", "Turns", ["inside", "outside", "auto"]], ["order", "Order", ["best", "plain", "auto"]],
  ["shore_lap", "Shore lap", ["true", "false"]], ["keep_in", "Edge is a fence", ["true", "false"]],
  ["speed", "Speed, m/s", "same"], ["hold", "Hold after, s", "0"],
];
const CORRIDOR = [["width", "Width, m", ""], ...SURVEY.filter(([key]) => !["course_deg", "keep_in"].includes(key))];
const ZONE = [["radius", "Radius, m, for a circle", "polygon"]];
const CORNERS = "Tap at least three corners, in order.";

export const KINDS = {
  waypoints: { title: "Waypoints", least: 1, fields: [], hint: "Tap the chart to add a waypoint, or a leg to split it." },
  survey: { title: "Survey", least: 3, closed: true, fields: SURVEY, options: { spacing: "5" }, hint: CORNERS },
  area: { title: "Further area", least: 3, closed: true, fields: [], hint: `${CORNERS} It belongs to the survey before it.` },
  corridor: { title: "Corridor", least: 2, fields: CORRIDOR, options: { width: "20", spacing: "5" }, hint: "Tap along the middle of the corridor." },
  island: { title: "Island", least: 3, closed: true, fields: [], hint: `${CORNERS} The vehicle keeps out of it.` },
  keep_in: { title: "Keep-in fence", least: 3, closed: true, fence: true, fields: ZONE, hint: `${CORNERS} The vehicle stays inside.` },
  keep_out: { title: "Keep-out zone", least: 3, closed: true, fence: true, fields: ZONE, hint: `${CORNERS} The vehicle stays outside.` },
  other: { title: "Curve or repeat", least: 0, fields: [], hint: "This section is kept as it is. To change it, edit the YAML." },
};

export const newPart = (kind, points = [], options = KINDS[kind].options) => ({ kind, points, options: { ...options } });
export const newDrawing = (name, origin) => ({ name, speed: "0.5", origin, keepFence: null, rest: { format_version: 2 }, parts: [] });
export const isCircle = (part) => Boolean(KINDS[part.kind].fence && part.options.radius);
export const titleOf = (parts, index) => `${index + 1}. ${KINDS[parts[index].kind].title}`;
const isRoute = ({ kind }) => ["waypoints", "survey", "corridor", "other"].includes(kind);
const isBegun = (part) => part.points.length > 0 || part.kind === "other";

/**
 * Whether the vehicle's present fence goes into the file. Until the operator says, only new waypoints
 * keep it: a fence can refuse those, but it would cut a survey without a word.
 */
export const keepsFence = ({ keepFence, parts }) => keepFence ?? !parts.some(({ kind }) => kind === "survey" || kind === "corridor");

/** A return to launch takes the place of all that follows it. So where anything does, it becomes a plain waypoint. */
export function dropEarlyReturns({ parts }) {
  const points = parts.filter((part) => isRoute(part) && isBegun(part)).flatMap((part) => (part.kind === "waypoints" ? part.points : [[]]));
  const lastPlain = points.findLastIndex((point) => !point[2]?.home);
  for (const point of points.slice(0, lastPlain + 1)) delete point[2]?.home;
}

/** What is still to be drawn; empty once there is a mission. A part with no point yet is passed over. */
export function lack({ parts }) {
  const short = parts.findIndex((part) => isBegun(part) && !isCircle(part) && part.points.length < KINDS[part.kind].least);
  if (short >= 0) return `${titleOf(parts, short)} needs ${KINDS[parts[short].kind].least} points.`;
  return parts.some((part) => isRoute(part) && isBegun(part)) ? "" : "The path will show here once there are waypoints or a survey.";
}

/** From the keys as `wakeline convert` writes them. What the page has no tool for is carried along. */
export function drawingOf({ name, origin, speed, start, sections, fence = [], ...rest }) {
  const parts = sections.flatMap(partsOf), first = parts[0];
  if (start && first.kind !== "waypoints") rest.start = start;
  else if (start && gap([start.east, start.north], first.points[0]) > 0) first.points.unshift([start.east, start.north]);
  for (const [kind, { polygon, centre, radius }] of fence.flatMap(Object.entries)) {
    parts.push(newPart(kind, polygon ?? [centre], radius ? { radius } : {}));
  }
  if (typeof speed === "object") rest.speed = speed;
  if (!sections.some((section) => JSON.stringify(section).includes('"survey":'))) rest.format_version = 2;
  const plainSpeed = typeof speed === "number" ? String(speed) : "";
  return { name, speed: plainSpeed, origin: origin ? [origin.lat, origin.lon] : null, keepFence: false, rest, parts };
}

function partsOf(section) {
  const waypoint = (point) => {
    const { east, north, ...settings } = point;
    return Array.isArray(point) ? point : [east, north, settings];
  };
  if (section.waypoints) return [newPart("waypoints", section.waypoints.map(waypoint))];
  if (!section.survey) return [newPart("other", [], section)];
  const { polygon, holes, areas = [{ polygon, holes }], corridor, ...options } = section.survey;
  if (corridor) return [newPart("corridor", corridor.through, { ...options, width: corridor.width })];
  return areas.flatMap((area, i) => [
    i ? newPart("area", area.polygon) : newPart("survey", area.polygon, options),
    ...(area.holes ?? []).map((hole) => newPart("island", hole)),
  ]);
}

/**
 * The file, and for each of its lines what the operator would call it. `present` is the vehicle's
 * fence, and a lone waypoint is reached from `here`.
 */
export function written(drawing, present, here) {
  const lines = [], add = (text, place = "") => lines.push([text, place]);
  const { origin, rest: { format_version: version, ...rest } } = drawing, parts = drawing.parts.filter(isBegun);
  const title = (part) => titleOf(drawing.parts, drawing.parts.indexOf(part));
  const name = drawing.name.trim() || "drawing";
  add(`format_version: ${version}`);
  add(`name: ${JSON.stringify(name)}`, "Name");
  if (origin) add(`origin: {lat: ${origin[0]}, lon: ${origin[1]}}`);
  for (const [key, value] of given({ ...rest, speed: drawing.speed.trim() || rest.speed })) {
    add(`${key}: ${flow(value)}`, key === "speed" ? "Speed" : "");
  }

  const outlines = parts.filter(({ kind }) => kind === "survey" || kind === "area");
  const islands = parts.filter(({ kind }) => kind === "island");
  const waterOf = (island) => outlines.find((outline) => island.points.some((point) => encloses(outline.points, point)));
  const areaOf = (outline) => {
    const holes = islands.filter((island) => waterOf(island) === outline).map(({ points }) => points);
    return { polygon: outline.points, ...(holes.length ? { holes } : {}) };
  };
  const surveyOf = (area) => outlines.slice(0, outlines.indexOf(area) + 1).findLast(({ kind }) => kind === "survey")
    ?? outlines.find(({ kind }) => kind === "survey");

  add("sections:");
  const route = parts.filter(isRoute);
  for (const part of route) {
    if (part.kind === "other") {
      add(`  - ${flow(part.options)}`, title(part));
    } else if (part.kind === "waypoints") {
      add("  - waypoints:");
      if (here && route.length === 1 && part.points.length === 1) add(`      - ${flow(snapped(here))}`, "Start");
      part.points.forEach(([east, north, settings = {}], i) => {
        add(`      - ${flow(given(settings).length ? { east, north, ...settings } : [east, north])}`, `Waypoint ${i + 1}`);
      });
    } else {
      const { width, ...options } = part.options, areas = outlines.filter((area) => surveyOf(area) === part).map(areaOf);
      const where = part.kind === "corridor" ? { corridor: { through: part.points, width } } : areas.length > 1 ? { areas } : areas[0];
      add("  - survey:", title(part));
      for (const [key, value] of given({ ...options, ...where })) {
        add(`      ${key}: ${flow(value)}`, SURVEY.find(([each]) => each === key)?.[1].split(",")[0] ?? title(part));
      }
    }
  }

  const zones = parts.filter((part) => KINDS[part.kind].fence || (part.kind === "island" && !waterOf(part)))
    .map((part) => ({ keep_in: part.kind === "keep_in", points: part.points, radius: part.options.radius, place: title(part) }));
  // The site's zones come back with every route, and must not pile up.
  for (const zone of keepsFence(drawing) ? present : []) if (!zones.some((each) => sameZone(each, zone))) zones.push(zone);
  if (zones.length) add("fence:");
  for (const { keep_in, points, radius, place = "Fence" } of zones) {
    add(`  - ${keep_in ? "keep_in" : "keep_out"}: ${flow(radius ? { centre: points[0], radius } : { polygon: points })}`, place);
  }
  const body = new Blob(lines.map(([text]) => `${text}\n`), { type: "application/yaml" });
  return { name: "drawing.yaml", title: name, body, places: lines.map(([, place]) => place) };
}

export function sameZone(a, b) {
  const alike = a.keep_in === b.keep_in && a.points.length === b.points.length && Math.abs((a.radius || 0) - (b.radius || 0)) < 0.05;
  return alike && a.points.every((point, i) => gap(point, b.points[i]) < 0.05);
}

export const snapped = (place) => place.map((metres) => Math.round(metres * 10) / 10);

const given = (mapping) => Object.entries(mapping).filter(([, value]) => (value ?? "") !== "");

/** YAML on one line. What was typed is quoted unless it is a plain number or word, for the reader to judge. */
function flow(value) {
  if (Array.isArray(value)) return `[${value.map(flow).join(", ")}]`;
  if (typeof value === "object") return `{${given(value).map(([key, each]) => `${key}: ${flow(each)}`).join(", ")}}`;
  const text = typed(String(value));
  return /^(-?\d+(\.\d+)?|[a-z_]+)$/.test(text) ? text : JSON.stringify(text);
}

function encloses(ring, [x, y]) {
  const crossed = ring.filter(([x1, y1], i) => {
    const [x0, y0] = ring.at(i - 1);
    return y0 > y !== y1 > y && x < x0 + ((y - y0) / (y1 - y0)) * (x1 - x0);
  });
  return crossed.length % 2 === 1;
}
