// The logs on the console's computer, and their reports.

import { $, all, complain, download, duration, element, fixed, whileBusy } from "./page.js";

export class Logs {
  #link; #missions;

  constructor(link, missions) {
    [this.#link, this.#missions] = [link, missions];
    for (const id of ["open-report", "report-so-far"]) $(id).onclick = () => whileBusy($(id), () => this.#report());
    // Whatever comes next needs the chart.
    for (const button of all("#helm button, #sources button, #send, #built-in, #close-report")) {
      button.addEventListener("click", () => ($("report").hidden = true));
    }
  }

  async refresh() {
    if ($("logs-tab").hidden) return;
    const logs = await this.#link.get("logs").catch(complain);
    if (!logs) return;
    const none = element("li", { className: "hint" }, "There is no log on the console's computer yet.");
    $("logs").replaceChildren(...(logs.length ? logs.map((log) => this.#item(log)) : [none]));
  }

  #item(log) {
    const button = (text, act) => element("button", { onclick: ({ target }) => whileBusy(target, act) }, text);
    const fetched = (file) => this.#link.get(`logs/${log.key}${file && `/${file}`}`);
    const save = (file, name) => async () => download(await fetched(file), name);
    const rerun = async () => this.#missions.choose({ name: "gaps.yaml", body: await fetched("gaps.yaml") });
    const figure = (value, tell) => typeof value === "number" && tell(value);
    const facts = [
      new Date(log.began * 1000).toLocaleString([], { dateStyle: "medium", timeStyle: "short", hourCycle: "h23" }),
      log.completed ? "completed" : log.open ? "being written" : "not completed",
      figure(log.duration_s, duration),
      figure(log.on_path_rms_m, (metres) => `${fixed(metres, 2)} m RMS`),
      log.simulated && "simulated",
    ];
    const buttons = [
      button("Report", () => this.#report(log.key)),
      button("Track", save("track.csv", `${log.folder}.csv`)),
      button("Zip", save("", `${log.folder}.zip`)),
      ...(log.files.includes("gaps.yaml") ? [button("Gaps", rerun)] : []),
    ];
    const title = element("b", { title: log.folder }, String(log.mission ?? "No mission"));
    const about = element("p", { className: "hint" }, facts.filter(Boolean).join(" · "));
    return element("li", {}, title, about, element("div", { className: "spread" }, ...buttons));
  }

  async #report(key) {
    const { url } = await this.#link.post(key ? `report?log=${key}` : "report");
    $("report").querySelector("iframe").src = $("save-report").href = url;
    $("report").hidden = false;
    this.refresh(); // A survey's report also writes its gaps.
  }
}
