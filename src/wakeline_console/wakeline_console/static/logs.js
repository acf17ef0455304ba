// The jobs in the logs on the console's computer: each one's report, and what is left of it.

import { $, all, complain, distance, download, duration, element, fixed, toast, whileBusy, write } from "./page.js";

const AT_REST = ["idle", "done", "aborted", "home"];
const WRITTEN = 1000; // ms after a change of state by which the recorder has written it
const MOST_NUMBERS = 8;

export class Logs {
  #link; #missions;
  #listed = "";
  /** The situation for which the offer to go on was worked out. */
  #tallied = "";

  constructor(link, missions) {
    [this.#link, this.#missions] = [link, missions];
    for (const id of ["open-report", "report-so-far"]) $(id).onclick = () => whileBusy($(id), () => this.#report(""));
    $("go-on").onclick = () => whileBusy($("go-on"), () => this.#goOn(""));
    // Whatever comes next needs the chart.
    for (const button of all("#helm button, #sources button, #earlier, #send, #built-in, #close-report")) {
      button.addEventListener("click", () => this.closeReport());
    }
  }

  closeReport() {
    $("report").hidden = true;
  }

  /** Offers what is left of the loaded survey whenever the vehicle has come to rest. `log` is the open one's key. */
  async show(state, status, log) {
    if (!state) return;
    const situation = AT_REST.includes(state) && status.last_line && log ? `${state} ${status.route_id} ${log}` : "";
    if (situation === this.#tallied) return;
    this.#tallied = situation;
    this.#offer(null);
    await new Promise((go) => setTimeout(go, WRITTEN));
    const left = situation && situation === this.#tallied && (await this.#link.post("left").catch(() => null));
    if (situation === this.#tallied) this.#offer(left);
    this.refresh();
  }

  async refresh() {
    if ($("logs-tab").hidden) return;
    const logs = await this.#link.get("logs").catch(complain);
    if (!logs || JSON.stringify(logs) === this.#listed) return;
    this.#listed = JSON.stringify(logs);
    const jobs = [...new Set(logs.map(({ job }) => job))].map((id) => logs.filter(({ job }) => job === id));
    const none = element("li", { className: "hint" }, "There is no log on the console's computer yet.");
    $("logs").replaceChildren(...(jobs.length ? jobs.map((runs) => this.#job(runs)) : [none]));
  }

  #offer(left) {
    $("left").hidden = !(left?.mission && left.covered > 0);
    if ($("left").hidden) return;
    const { name, covered, metres, lines } = left, more = lines.length - MOST_NUMBERS;
    const numbers = lines.slice(0, MOST_NUMBERS).join(", ") + (more > 0 ? ` and ${more} more` : "");
    write("left-facts", `${name} is ${Math.floor(covered * 100)}% covered. Left: ${distance(metres)}, on line${lines.length > 1 ? "s" : ""} ${numbers}.`);
  }

  /** `runs` has the newest first. */
  #job(runs) {
    const { key } = runs[0], { mission } = runs.at(-1);
    const buttons = [button("Report", () => this.#report(key))];
    if (runs.some(({ files }) => files.includes("lines.jsonl"))) buttons.push(button("Gaps", () => this.#goOn(key)));
    const title = element("b", {}, String(mission ?? "No mission"));
    return element("li", {}, element("div", { className: "row" }, title, ...buttons), ...runs.map((log) => this.#run(log)));
  }

  #run(log) {
    const save = (file, name) => async () => download(await this.#link.get(`logs/${log.key}${file}`), name);
    const figure = (value, tell) => typeof value === "number" && tell(value);
    const facts = [
      new Date(log.began * 1000).toLocaleString([], { dateStyle: "medium", timeStyle: "short", hourCycle: "h23" }),
      log.completed ? "completed" : log.open ? "being written" : "not completed",
      figure(log.duration_s, duration),
      figure(log.on_path_rms_m, (metres) => `${fixed(metres, 2)} m RMS`),
      log.simulated && "simulated",
    ];
    const about = element("p", { className: "hint", title: log.folder }, facts.filter(Boolean).join(" · "));
    const buttons = [button("Track", save("/track.csv", `${log.folder}.csv`)), button("Zip", save("", `${log.folder}.zip`))];
    return element("div", { className: "row run" }, about, ...buttons);
  }

  /** Worked out afresh, since the job may have gone on. With no `key`, for the open log's job. */
  async #goOn(key) {
    const left = await this.#link.post(`left?log=${key}`);
    if (!key) this.#offer(left);
    if (left?.mission) this.#missions.choose({ name: "gaps.yaml", body: new Blob([left.mission]) });
    else toast(left ? `nothing is left of ${left.name}` : "this job has no survey lines");
  }

  async #report(key) {
    const { url } = await this.#link.post(`report?log=${key}`);
    $("report").querySelector("iframe").src = $("save-report").href = url;
    $("report").hidden = false;
  }
}

const button = (text, act) => element("button", { onclick: ({ target }) => whileBusy(target, act) }, text);
