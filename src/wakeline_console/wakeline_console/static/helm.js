// The commands that move the vehicle: when each makes sense, and what it will do.

import { ask, fillIn, withdraw } from "./ask.js";
import { readPlace, writePlace } from "./earth.js";
import { $, compass, complain, distance, toast } from "./page.js";
import { gap } from "./view.js";

const AT_REST = ["idle", "paused", "done", "aborted", "home"];
const UNDER_WAY = ["following", "holding"];

export class Helm {
  #link; #chart; #missions;
  #status = null;
  #route = null;

  constructor(link, chart, missions) {
    [this.#link, this.#chart, this.#missions] = [link, chart, missions];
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
    const among = (...states) => states.flat().includes(state), placed = state && status.boat;
    const enabled = {
      start: among(AT_REST) && status.route_id,
      pause: among(UNDER_WAY, "failsafe", "homing"),
      resume: among(AT_REST, "homing") && status.resume,
      stop: this.#link.up,
      home: placed && status.home && !among("homing", "home", "emergency_stop"),
      "from-line": among(AT_REST, UNDER_WAY, "homing") && route?.lines.length,
      "go-to": placed && among(AT_REST, UNDER_WAY, "homing") && (route || !status.route_id),
      "set-home": state,
    };
    for (const [id, on] of Object.entries(enabled)) $(id).disabled = !on;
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
    const label = `Line, ${lines[0].number} to ${lines.at(-1).number}`;
    const field = { label, value: (lineAhead(status, this.#route) ?? lines[0]).number, hint: "There is no such line.", read };
    const agreed = await ask({ title: "Go on from a line?", yes: "Go", says, field });
    if (this.#chart.target === line?.at) this.#chart.target = null;
    if (!agreed) return;
    if (UNDER_WAY.includes(status.state)) await this.#link.command("pause");
    toast(await this.#link.command("start_at_line", { line: line.number, route: status.route_id }));
  }

  async #goTo() {
    const status = this.#status, route = this.#route;
    const place = await this.#pick("Go to a point?", "Go there", null, (at) => [
      `The vehicle sets off for a point ${bearing(status.boat, at)}. It goes round the fence and reported traffic, but avoids nothing else.`,
      route && `This takes the place of ${status.mission}, which the Mission tab can bring back.`,
      progressLost(status, route),
    ]);
    if (place) await this.#missions.goTo(place, lineAhead(status, route)?.number);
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
