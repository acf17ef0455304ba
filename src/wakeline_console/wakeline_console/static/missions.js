// The Mission tab: choosing or drawing a draft, seeing it as it will be planned, and sending it.

import { $, complain, distance, duration, element, fixed, sentence, toast, write } from "./page.js";
import { Sketch } from "./sketch.js";

const SETTLE = 200; // ms after the last change to a drawing at which it is planned
const MOST_NOTES = 30;

export class Missions {
  /** Whether a mission that is sent now would begin at once. */
  startsAtOnce = false;
  /** While the loaded mission is still on its way to the page, a draft could drop its fence unseen. */
  fenceUnknown = false;
  largestUpload = Infinity;
  #link; #chart; #showTab;
  #loaded = { origin: null, fence: [], warnings: [] };
  #sketch = null;
  /** {name, body} for a file or a drawing, {name} for a built-in mission. */
  #source = null;
  /** The preview of that very source. Only what has been seen can be sent. */
  #picture = null;
  #request = new AbortController();
  #sending = null;
  #timer;

  constructor(link, chart, showTab) {
    [this.#link, this.#chart, this.#showTab] = [link, chart, showTab];
    $("draw-waypoints").onclick = () => this.#draw("waypoints");
    $("draw-survey").onclick = () => this.#draw("survey");
    $("open-file").onclick = () => $("file").click();
    $("file").onchange = () => this.#open(...$("file").files);
    $("built-in").onchange = ({ target }) => target.value && this.#choose({ name: target.value });
    $("discard").onclick = () => this.#reset();
    $("send").onclick = () => this.#send();
    $("save").onclick = () => this.#save().catch(complain);
    for (const type of ["dragover", "dragleave", "drop"]) {
      addEventListener(type, (event) => {
        if (!event.dataTransfer.types.includes("Files")) return;
        event.preventDefault();
        document.body.classList.toggle("dropping", type === "dragover");
        if (type === "drop") this.#open(...event.dataTransfer.files);
      });
    }
  }

  set loaded(picture) {
    // The same route, told again after a lost link, must not take Send from under a finger.
    if (picture?.id === this.#loaded.id && this.#picture && !this.#picture.unplaced) return;
    this.#loaded = picture ?? { origin: null, fence: [], warnings: [] };
    $("loaded-warnings").replaceChildren(...notes(this.#loaded.warnings));
    $("keep-fence").hidden = !this.#loaded.fence.length;
    this.planAgain();
  }

  /** For when the vehicle would now plan the draft differently. */
  planAgain() {
    if (this.#sketch) this.#redrawn();
    else if (this.#source) this.#preview(this.#source);
  }

  showButtons() {
    const picture = this.#picture, up = this.#link.up;
    if (!up) this.#sending?.abort(); // It must not arrive, and start, minutes from now.
    const barred = !picture || this.fenceUnknown || (picture.refusal && this.startsAtOnce);
    $("send").disabled = Boolean(barred || !up || this.#sending);
    $("save").disabled = !(this.#sketch ? this.#sketch.complete : picture && up);
    write("send", this.#sending ? "Sending…" : this.startsAtOnce ? "Send and go" : "Send");
  }

  async #open(file, ...others) {
    if (!file) return;
    const { name, size } = file, limit = `${this.largestUpload / 2 ** 20} MB`;
    try {
      if (others.length) throw new Error("drop one file at a time");
      if (size > this.largestUpload) throw new Error(`${name} is larger than ${limit}; use wakeline ctl load`);
      // A copy, so that what is sent is what was seen, whatever becomes of the file.
      this.#choose({ name, body: new Blob([await file.arrayBuffer()]) });
    } catch (error) {
      complain(error);
    }
    $("file").value = "";
  }

  #choose(source) {
    this.#reset(true);
    this.#showTab();
    this.#preview(source).then(() => {
      if (this.#picture) this.#chart.view.mode = "fit";
    });
  }

  #draw(kind) {
    this.#reset(true);
    this.#attach(new Sketch(kind, () => this.#redrawn()));
    this.#redrawn();
  }

  #attach(sketch) {
    this.#sketch = this.#chart.sketch = this.#chart.view.editor = sketch;
    $("sketch").hidden = !sketch;
    $("chart").classList.toggle("drawing", Boolean(sketch));
  }

  #reset(drafting = false) {
    this.#forget();
    this.#attach(null);
    this.#chart.draft = this.#source = null;
    $("built-in").value = "";
    $("sources").hidden = drafting;
    $("draft").hidden = !drafting;
    this.#describe("", "", []);
  }

  #forget() {
    clearTimeout(this.#timer);
    this.#request.abort();
    this.#picture = null;
    this.showButtons();
  }

  #redrawn() {
    this.#forget();
    this.#chart.redraw();
    const boat = this.#chart.status?.boat;
    if (!this.#sketch.complete) {
      this.#chart.draft = null;
      return this.#describe("", "The path and its length will show here.", []);
    }
    this.#source = this.#sketch.written(this.#loaded, boat && [boat.east, boat.north]);
    $("preview").setAttribute("aria-busy", true);
    this.#timer = setTimeout(() => this.#preview(this.#source), SETTLE);
  }

  async #preview(source) {
    this.#forget();
    const { signal } = (this.#request = new AbortController());
    this.#source = source;
    if (!this.#sketch) this.#describe(source.name, "Planning…", []);
    const told = (text) => inPlainWords(text, source);
    try {
      const picture = await (await this.#post("preview", source, signal)).json();
      if (signal.aborted) return;
      const time = picture.endless ? "without end" : `about ${duration(picture.duration)}`;
      const facts = `${distance(picture.length)} · ${time} · up to ${fixed(picture.top_speed, 2)} m/s`;
      const warnings = picture.warnings.filter((warning) => warning !== picture.refusal).map(told);
      if (this.#loaded.fence.length && !picture.fence.length) warnings.unshift("It has no fence: sending it removes the present one.");
      if (picture.unplaced) warnings.unshift("The vehicle's origin is not known, so the mission's is taken. A real vehicle refuses it until mission.origin is set.");
      const refusal = notes(picture.refusal ? [`It cannot start: ${told(picture.refusal)}`] : [], "error");
      this.#describe(this.#sketch ? "" : `${picture.name} (${picture.format})`, facts, [...refusal, ...notes(warnings)]);
      this.#chart.draft = this.#picture = picture;
    } catch (error) {
      if (signal.aborted) return;
      this.#chart.draft = null;
      this.#describe(this.#sketch ? "" : source.name, "", notes([told(error.message)], "error"));
      if (!error.status) this.#timer = setTimeout(() => this.planAgain(), 2000);
    }
    this.showButtons();
  }

  #describe(name, facts, items) {
    write("draft-name", name);
    write("draft-facts", facts);
    $("draft-notes").replaceChildren(...items);
    $("preview").setAttribute("aria-busy", false);
    // Warnings must be seen before Send is pressed.
    const typing = document.activeElement.tagName === "INPUT";
    const wouldHideChart = this.#sketch && document.documentElement.scrollHeight > innerHeight;
    if (items.length && !typing && !wouldHideChart) $("preview").scrollIntoView({ block: "nearest" });
  }

  async #send() {
    const source = this.#source, draft = this.#sketch ?? source;
    this.#sending = new AbortController();
    this.showButtons();
    try {
      toast((await (await this.#post("send", source, this.#sending.signal)).json()).message);
      if (draft === (this.#sketch ?? this.#source)) this.#reset();
      this.#chart.view.mode = "fit";
    } catch (error) {
      toast(error.status ? inPlainWords(error.message, source) : "the link dropped; check which mission is loaded", true);
    }
    this.#sending = null;
    this.showButtons();
  }

  async #save() {
    const source = this.#source, name = source.title ?? this.#picture.name;
    const yaml = this.#sketch ? source.body : await (await this.#post("yaml", source)).blob();
    const href = URL.createObjectURL(yaml);
    element("a", { href, download: `${name.replace(/[^\p{L}\p{N}-]+/gu, "_")}.yaml` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  #post(action, { name, body }, signal) {
    const query = new URLSearchParams({ [body ? "name" : "built_in"]: name });
    return this.#link.post(`mission/${action}?${query}`, body, signal);
  }
}

function notes(texts, className = "") {
  const more = texts.length > MOST_NOTES ? [`and ${texts.length - MOST_NOTES} more`] : [];
  return [...texts.slice(0, MOST_NOTES), ...more].map((text) => element("li", { className }, text));
}

/** A drawing's file is never seen, so "drawing.yaml:7" becomes "Waypoint 3". Nor is there a --set. */
function inPlainWords(message, { name, places }) {
  const text = message.replace(/--set mission\.(\w+)=\w+/g, "$1, under “How missions are read”");
  if (places) return text.replace(/drawing\.yaml(?::(\d+))?/g, (_, line) => places[line - 1] || "Drawing");
  return text.startsWith(`${name}: `) ? sentence(text.slice(name.length + 2)) : text;
}
