// The banner, the read-outs and the log; and which commands make sense now.

import { $, compass, distance, duration, element, fixed, sentence, write } from "./page.js";
import { thrusterColour } from "./plots.js";

const SILENT = 2; // s without a status after which the vehicle's data is old
const MOST_EVENTS = 200;
const TONES = {
  following: "good", holding: "good", done: "done", paused: "caution",
  homing: "caution", home: "done", manual: "caution",
  failsafe: "alarm", aborted: "alarm", emergency_stop: "alarm",
};
const COMMANDS = {
  start: ["idle", "paused", "done", "aborted", "home"],
  pause: ["following", "holding", "failsafe", "homing"],
  resume: ["paused", "aborted", "homing", "home"],
};

const spoken = (state) => state.replace("_", " ");

/** `age` is that of the status, in seconds. `unconfirmed`: an emergency stop is still on its way. */
export function showState({ status, age, up, locked, unconfirmed, hasReport, route }) {
  const old = Boolean(status) && (!up || age > SILENT);
  const [tone, title, reason] = headline(status, age, up, locked, unconfirmed);
  $("banner").dataset.tone = tone;
  write("state", title);
  write("reason", sentence(reason || (tone === "good" ? timeLeft(status, route) : "")));
  write("link", up ? "link is up" : "no link");
  const tab = `${sentence(title)} · ${$("vehicle").textContent}`;
  if (document.title !== tab) document.title = tab;
  document.body.classList.toggle("old", old);
  $("old").hidden = !old;
  if (old) write("old", `This data is ${duration(age)} old`);

  const state = status && !old && !unconfirmed ? status.state : "";
  const interrupted = state === "idle" && status.reason.includes("resume");
  for (const [id, states] of Object.entries(COMMANDS)) {
    $(id).disabled = !((states.includes(state) && status.route_id) || (id === "resume" && interrupted));
  }
  $("stop").disabled = !up;
  $("method").disabled = !state;
  $("clear_emergency_stop").hidden = state !== "emergency_stop";
  const stopped = state === "idle" && status.progress > 0;
  $("open-report").hidden = !(hasReport && (stopped || ["done", "aborted", "home"].includes(state)));
  $("report-so-far").disabled = !(hasReport && up);
}

function headline(status, age, up, locked, unconfirmed) {
  const last = status ? `Last heard ${duration(age)} ago: ${spoken(status.state)}.` : "";
  if (unconfirmed) return ["lost", "stop not confirmed", "The emergency stop has not reached the vehicle. Still trying."];
  if (locked) return ["lost", "locked", "Give the token to connect."];
  if (!up) return status ? ["lost", "link lost", `${last} Reconnecting…`] : ["lost", "connecting", ""];
  if (!status) return ["lost", "no vehicle", "The console runs, but has not yet heard the vehicle's nodes."];
  if (age > SILENT) return ["lost", "vehicle silent", last];
  const tone = TONES[status.state] ?? "idle";
  return [status.warning && tone !== "alarm" ? "caution" : tone, spoken(status.state), status.reason];
}

function timeLeft({ route_id: id, progress, length }, route) {
  if (route?.id !== id || route.endless) return "";
  const minutes = Math.round((route.duration * (1 - progress / length)) / 60);
  return minutes ? `about ${duration(60 * minutes).replace(" 0 s", "")} to go` : "less than a minute to go";
}

export function showReadouts(status) {
  const { boat, route_id: loaded, progress, length } = status;
  const underWay = boat && ["following", "holding"].includes(status.state);
  write("mission-name", loaded ? status.mission : "No mission");
  write("progress-text", loaded ? `${distance(progress)} of ${distance(length)}` : "");
  $("progress").value = (length && progress / length) || 0;
  write("method-name", status.method);
  write("heading", boat ? compass(boat.heading) : "–");
  write("position", boat ? `${fixed(boat.east, 1)}, ${fixed(boat.north, 1)} m` : "–");
  const flow = boat && Math.hypot(boat.current_east, boat.current_north);
  const towards = flow >= 0.02 ? ` to ${compass(Math.atan2(boat.current_north, boat.current_east))}` : "";
  write("current", boat ? `${fixed(flow, 2)} m/s${towards}` : "–");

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
