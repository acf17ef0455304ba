// The commands that move the vehicle: when each makes sense, and what it will do.

import { ask, fillIn, withdraw } from "./ask.js";
import { readPlace, writePlace } from "./earth.js";
import { $, compass, complain, distance, offer, toast } from "./page.js";
import { gap } from "./view.js";

/** Each button's command, as the vehicle names it. */
const COMMANDS = {
  start: "start", pause: "pause", resume: "resume", home: "home", "from-line": "start_at_line",
  "go-to": "go_to", "set-home": "set_home", clear_emergency_stop: "clear_emergency_stop",
};

/** Why the vehicle would not obey, in its own words; empty if it would. `state` is empty while it is not known. */
export const refusalOf = (command, state, status) => (state ? status.refusals[command] : "the vehicle is not being heard");

export class Helm {
  #link; #chart;
  #status = null;
  #route = null;

  constructor(link, chart) {
    [this.#link, this.#chart] = [link, chart];
    for (const command of ["pause", "stop", "clear_emergency_stop"]) {
      $(command).onclick = () => {
        withdraw();
        link.command(command).then(toast, complain);
      };
    }
    const asking = {
      start: this.#start, resume: this.#resume, home: this.#home,
      "from-line": this.#fromLine, "go-to": this.#goTo, "set-home": this.#setHome,
    };
    for (const [id, act] of Object.entries(asking)) $(id).onclick = () => act.call(this).catch(complain);
  }

  /** `state` is empty while it is not known, and `route` is null unless it is the one followed. */
  show(state, status, route) {
    [this.#status, this.#route] = [status, route];
    const needless = {
      pause: state === "paused" && "it is paused already",
      home: state === "homing" && "it is on its way home",
      "from-line": !route && "the mission's lines have not reached this page",
    };
    for (const [id, command] of Object.entries(COMMANDS)) offer($(id), refusalOf(command, state, status) || needless[id] || "");
    $("stop").disabled = !this.#link.up;
    $("clear_emergency_stop").hidden = state !== "emergency_stop";
  }

  async #start() {
    const { mission, boat } = this.#status, first = this.#route?.points[0];
    const away = boat && first ? `, ${bearing(boat, first)}` : "";
    const says = [`The vehicle sets off for the beginning of ${mission}${away}.`, progressLost(this.#status, this.#route)];
    await this.#agreed({ title: "Start the mission?", yes: "Start", says }, "start");
  }

  async #resume() {
    const { mission, progress, resume } = this.#status;
    const says = {
      home: "The vehicle goes on towards home.",
      start: `The vehicle sets off for the beginning of ${mission}.`,
      path: `The vehicle goes back to where it left ${mission}, ${distance(progress)} along, and carries on.`,
    };
    await this.#agreed({ title: "Resume?", yes: "Resume", says: [says[resume]] }, "resume");
  }

  async #home() {
    const { boat, home, resume } = this.#status;
    const says = [
      `The vehicle sets off for home, ${bearing(boat, home)}, and keeps station there. It goes round the fence and reported traffic, but avoids nothing else.`,
      resume === "path" && "The mission keeps its progress.",
    ];
    await this.#agreed({ title: "Go home?", yes: "Go home", says }, "home");
  }

  async #fromLine() {
    const status = this.#status, { lines } = this.#route;
    let line;
    const read = (text) => lines.find(({ number }) => number === Number(text));
    const says = (chosen) => {
      line = chosen;
      this.#chart.target = line?.at;
      return line && [`The vehicle sets off for the start of line ${line.number}, and follows ${status.mission} from there.`, progressLost(status, this.#route)];
    };
    const numbers = lines.map(({ number }) => number), label = `Line, ${Math.min(...numbers)} to ${Math.max(...numbers)}`;
    const field = { label, value: (lineAhead(status, this.#route) ?? lines[0]).number, hint: "There is no such line.", read };
    const agreed = await ask({ title: "Go on from a line?", yes: "Go", says, field });
    if (this.#chart.target === line?.at) this.#chart.target = null;
    if (!agreed) return;
    toast(await this.#link.command("start_at_line", { line: line.number, route: status.route_id }));
  }

  async #goTo() {
    const { boat, resume, route_id: route } = this.#status;
    const position = await this.#pick("Go to a point?", "Go there", null, (at) => [
      `The vehicle sets off for a point ${bearing(boat, at)}, and pauses there. It goes round the fence and reported traffic, but avoids nothing else.`,
      resume === "path" && "The mission keeps its progress, for Resume.",
    ]);
    if (position) toast(await this.#link.command("go_to", { position, route }));
  }

  async #setHome() {
    const { boat, state } = this.#status;
    const position = await this.#pick("Set home?", "Set home", boat && [boat.east, boat.north], (at) => [
      `Home will be ${boat ? bearing(boat, at) : "there"}. Tap the chart to choose another place.`,
      state === "homing" && "The vehicle is on its way home, and turns for the new one at once.",
    ]);
    if (position) toast(await this.#link.command("set_home", { position }));
  }

  /** A place that is tapped or typed, or null if the operator thinks better of it. */
  async #pick(title, yes, place, tell) {
    const chart = this.#chart, { origin } = chart;
    const picker = { grab: () => false, tap: (at) => fillIn(writePlace(origin, at)) };
    const read = (text) => readPlace(this.#link, origin, text);
    const says = (at) => (chart.target = place = at) && tell(at);
    const label = origin ? "Latitude, longitude" : "East, north in metres";
    const field = { label, value: place && writePlace(origin, place), hint: "Tap the chart, or type the position.", read };
    const answer = ask({ title, yes, says, field });
    chart.view.picker = picker;
    const agreed = await answer;
    if (chart.view.picker === picker) chart.view.picker = chart.target = null;
    return agreed ? place : null;
  }

  async #agreed(question, command) {
    const { route_id: route } = this.#status;
    if (await ask(question)) toast(await this.#link.command(command, { route }));
  }
}

/** The line that the vehicle is on, or else the next. */
export const lineAhead = ({ progress }, route) => route?.lines.find(({ end }) => end > progress);

export function progressLost(status, route) {
  if (!status.progress || !["path", "home"].includes(status.resume)) return "";
  const line = lineAhead(status, route);
  return `Its present progress is discarded: ${distance(status.progress)} of ${distance(status.length)}${line ? `, at line ${line.number}` : ""}.`;
}

function bearing({ east, north }, to) {
  const metres = gap([east, north], to);
  return metres < 1 ? "where the vehicle is" : `${distance(metres)} away at ${compass(Math.atan2(to[1] - north, to[0] - east))}`;
}
