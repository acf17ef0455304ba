// The banner, the read-outs and the log.

import { writePlace } from "./earth.js";
import { lineAhead } from "./helm.js";
import { $, compass, distance, duration, element, fixed, sentence, write } from "./page.js";
import { thrusterColour } from "./plots.js";
import { gap } from "./view.js";

const SILENT = 2; // s without a status after which the vehicle's data is old
const MOST_EVENTS = 200;
const TONES = {
  following: "good", holding: "good", done: "done", paused: "caution",
  homing: "caution", detour: "caution", home: "done", manual: "caution",
  failsafe: "alarm", aborted: "alarm", emergency_stop: "alarm",
};
const FIXES = { none: "None", single: "Single", differential: "DGNSS", rtk_float: "RTK float", rtk_fixed: "RTK fixed", silent: "Silent" };

const spoken = (state) => state.replace("_", " ");

/**
 * `age` is that of the status, in seconds. `unconfirmed`: an emergency stop is still on its way.
 * Returns the state if it can be relied on, and the name of what is wrong; either may be empty.
 */
export function showState({ status, age, up, locked, unconfirmed, hasReport, route }) {
  const old = Boolean(status) && (!up || age > SILENT);
  const [tone, title, reason] = headline(status, age, up, locked, unconfirmed);
  const left = status && toGo(status, route);
  $("banner").dataset.tone = tone;
  write("state", title);
  write("reason", sentence(reason || (tone === "good" && left ? `${left}${route.endless ? "" : " to go"}` : "")));
  write("link", up ? "link is up" : "no link");
  const tab = `${sentence(title)} · ${$("vehicle").textContent}`;
  if (document.title !== tab) document.title = tab;
  document.body.classList.toggle("old", old);
  $("old").hidden = !old;
  if (old) write("old", `This data is ${duration(age)} old`);

  const state = status && !old && !unconfirmed ? status.state : "";
  $("method").disabled = !state;
  const stopped = state === "idle" && status.progress > 0;
  $("open-report").hidden = !(hasReport && (stopped || ["done", "aborted", "home"].includes(state)));
  $("report-so-far").disabled = !(hasReport && up);
  const trouble = old ? (up ? "vehicle_silent" : "page_link") : status?.fault || (tone === "alarm" ? state : "");
  return { state, trouble };
}

function headline(status, age, up, locked, unconfirmed) {
  const last = status ? `Last heard ${duration(age)} ago: ${spoken(status.state)}.` : "";
  if (unconfirmed) return ["lost", "stop not confirmed", "The emergency stop has not reached the vehicle. Still trying."];
  if (locked) return ["lost", "locked", "Give the token to connect."];
  if (!up) return status ? ["lost", "link lost", `${last} Reconnecting…`] : ["lost", "connecting", ""];
  if (!status) return ["lost", "no vehicle", "The console runs, but has not yet heard the vehicle's nodes."];
  if (age > SILENT) return ["lost", "vehicle silent", last];
  const tone = TONES[status.state] ?? "idle";
  return [(status.warning || status.reckoned_for > 0) && tone !== "alarm" ? "caution" : tone, spoken(status.state), status.reason];
}

/** By the plan, and so without the way to the path. */
function toGo({ progress, length }, route) {
  if (!route || route.endless) return route ? "without end" : "";
  const minutes = Math.round((route.duration * (1 - progress / length)) / 60);
  const time = minutes ? duration(60 * minutes).replace(" 0 s", "") : "under 1 min";
  return length - progress < 0.5 ? "" : `${distance(length - progress)}, ${time}`;
}

function vector(parts, least, places, unit) {
  if (!parts) return "–";
  const size = Math.hypot(...parts);
  return `${fixed(size, places)} ${unit}${size >= least ? ` to ${compass(Math.atan2(parts[1], parts[0]))}` : ""}`;
}

export function showInstruments(status, route, origin, roundTrip) {
  const { boat, battery, fix, home } = status, here = boat && [boat.east, boat.north];
  const line = status.line || lineAhead(status, route)?.number;
  write("battery", battery === null ? "–" : `${Math.round(battery * 100)}%`);
  write("reserve", status.reserve ? `${Math.round(status.reserve * 100)}%` : "–");
  $("reserve-row").classList.toggle("blank", battery === null);
  write("uncertainty-label", status.reckoned_for > 0 ? "Dead-reckoned, 1σ" : "Position, 1σ");
  write("uncertainty", boat ? `±${fixed(status.uncertainty, status.uncertainty < 1 ? 2 : 1)} m` : "–");
  $("uncertainty").classList.toggle("poor", status.reckoned_for > 0);
  write("fix", FIXES[fix] ?? "–");
  write("delay", roundTrip === null ? "–" : `${Math.ceil(roundTrip * 20) * 50} ms`);
  write("line", line ? `${line} of ${status.last_line}` : "–");
  write("to-go", toGo(status, route) || "–");
  write("to-home", here && home ? distance(gap(here, home)) : "–");
  write("heading", boat ? compass(boat.heading) : "–");
  write("current", vector(boat && (status.current ?? [boat.current_east, boat.current_north]), 0.02, 2, "m/s"));
  write("wind", vector(boat && status.wind, 0.5, 1, "N"));
  write("position-label", origin ? "Latitude, longitude" : "East, north (m)");
  write("position", here ? writePlace(origin, here) : "–");
  $("battery").classList.toggle("poor", status.fault.startsWith("battery"));
  $("fix").classList.toggle("poor", ["none", "silent"].includes(fix));
  $("delay").classList.toggle("poor", roundTrip > 0.4);
}

export function showReadouts(status) {
  const { boat, route_id: loaded, progress, length } = status;
  const underWay = boat && ["following", "holding"].includes(status.state);
  write("mission-name", loaded ? status.mission : "No mission");
  write("progress-text", loaded ? `${distance(progress)} of ${distance(length)}` : "");
  $("progress").value = (length && progress / length) || 0;

  const reading = (id, text, note) => $(id).replaceChildren(element("small", {}, note && `${note} `), text);
  const error = status.cross_track, side = Math.abs(error) < 0.05 ? "" : error > 0 ? "port" : "starboard";
  reading("cross-track", underWay ? `${fixed(error, 2)} m` : "–", underWay ? side : "");
  reading("speed", boat ? `${fixed(status.ground_speed, 2)} m/s` : "–", underWay ? `plan ${fixed(status.speed, 2)}` : "");
  const forces = status.thrust.map((force, i) => {
    const figure = element("span", {}, fixed(force, status.thrust.length > 2 ? 0 : 1));
    figure.style.color = thrusterColour(i);
    return figure;
  });
  $("thrust").replaceChildren(...forces, forces.length ? "N" : "–");
  $("thrust").classList.toggle("many", forces.length > 2);
}

export function showEvents(events) {
  for (const [time, state, reason, method] of events) {
    const clock = new Date(time * 1000).toLocaleTimeString([], { hourCycle: "h23" });
    const what = [element("b", {}, sentence(spoken(state))), ` · ${method}`, element("small", {}, sentence(reason))];
    const item = element("li", {}, element("time", {}, clock), element("span", {}, ...what));
    item.dataset.tone = TONES[state] ?? "idle";
    $("events").prepend(item);
  }
  while ($("events").childElementCount > MOST_EVENTS) $("events").lastChild.remove();
}
