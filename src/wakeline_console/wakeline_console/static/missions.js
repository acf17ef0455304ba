// The Mission tab: choosing or drawing a draft, seeing it as it will be planned, and sending it.

import { ask } from "./ask.js";
import { drawingOf, lack, newDrawing, newPart, sameZone, written } from "./drawing.js";
import { sameOrigin } from "./earth.js";
import { energyInWords } from "./energy.js";
import { progressLost } from "./helm.js";
import { Kept } from "./kept.js";
import { $, complain, distance, download, duration, element, fixed, sentence, toast, whileBusy, write } from "./page.js";
import { Sketch } from "./sketch.js";

const SETTLE = 200; // ms after the last change to a drawing at which it is planned
const MOST_NOTES = 30;
const NOTHING = { origin: null, fence: [], warnings: [] };
const LOADED = { loaded: true };

export class Missions {
  #link; #chart; #showTab;
  #about = { largest_upload: Infinity };
  /** {state, status, awaited}: `awaited` while the loaded mission is on its way to the page. */
  #now = { state: "" };
  #loaded = NOTHING;
  #sketch = null;
  /** {name, body} for a file or a drawing, {name} for a built-in mission. */
  #source = null;
  /** The preview of that very source. Only what has been seen can be sent. */
  #picture = null;
  #request = new AbortController();
  #sending = null;
  #timer;
  /** The draft, and the last drawing that was discarded or gave way to something else. */
  #kept = null;
  #earlier = null;

  constructor(link, chart, showTab) {
    [this.#link, this.#chart, this.#showTab] = [link, chart, showTab];
    const busy = (id, act) => ($(id).onclick = () => whileBusy($(id), act));
    $("draw-waypoints").onclick = () => this.#drawAnew("waypoints");
    $("draw-survey").onclick = () => this.#drawAnew("survey");
    busy("edit-loaded", () => this.#edit(LOADED));
    busy("edit", () => this.#edit(this.#source));
    $("earlier").onclick = () => this.#bringBack();
    $("open-file").onclick = () => $("file").click();
    $("file").onchange = () => this.#open(...$("file").files);
    $("built-in").onchange = () => $("built-in").value && this.choose({ name: $("built-in").value });
    $("discard").onclick = () => this.#reset();
    $("send").onclick = () => this.#offer();
    for (const id of ["save", "save-loaded"]) {
      $(id).onchange = () => {
        this.#save(id === "save" ? this.#source : LOADED, $(id).value).catch(complain);
        $(id).value = "";
      };
    }
    for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
      addEventListener(type, (event) => {
        if (!event.dataTransfer.types.includes("Files")) return;
        event.preventDefault();
        document.body.classList.toggle("dropping", type === "dragover");
        if (type === "drop") this.#open(...event.dataTransfer.files);
      });
    }
  }

  /** The first time, this takes up the draft that a reload interrupted. */
  set about(about) {
    this.#about = about;
    if (this.#kept) return;
    [this.#kept, this.#earlier] = ["draft", "discarded"].map((what) => new Kept(`${what} ${about.namespace}`));
    const draft = this.#kept.read();
    if (draft?.drawing) this.#draw(draft.drawing, draft.active);
    else if (draft) this.choose(draft);
    this.#showEarlier();
  }

  set loaded(picture) {
    // The same route, told again after a lost link, must not take Send from under a finger.
    if (picture?.id === this.#loaded.id && this.#picture && !this.#picture.unplaced) return;
    this.#loaded = picture ?? NOTHING;
    $("loaded-warnings").replaceChildren(...notes(this.#loaded.warnings.map((text) => inPlainWords(text, { places: [] }))));
    $("keep-fence").hidden = !this.#loaded.fence.length;
    this.planAgain();
  }

  /** For when the vehicle would now plan the draft differently. */
  planAgain() {
    if (this.#sketch) this.#redrawn();
    else if (this.#source) this.#preview(this.#source);
  }

  show(now = this.#now) {
    const rehomed = this.#picture?.returns && String(now.status?.home) !== String(this.#now.status?.home);
    this.#now = now;
    if (rehomed) return this.planAgain();
    const picture = this.#picture, up = this.#link.up;
    if (!up) this.#sending?.abort(); // It must not arrive, and start, minutes from now.
    const refused = picture?.refusal && this.#startsAtOnce;
    const unknown = !now.state || (now.awaited && this.#fenceUnknown);
    $("send").disabled = Boolean(!picture || refused || unknown || this.#sending);
    $("save").disabled = !(this.#sketch ? this.#sketch.isSound && !lack(this.#sketch.drawing) : picture && up);
    $("edit").hidden = Boolean(this.#sketch);
    $("edit").disabled = !up;
    $("edit-loaded").disabled = $("save-loaded").disabled = !(up && this.#loaded.id);
    write("send", this.#sending ? "Sending…" : this.#startsAtOnce && !refused ? "Send and go" : "Send");
  }

  choose(source) {
    this.#reset(true);
    this.#showTab();
    this.#kept?.write(source);
    this.#preview(source).then(() => {
      if (this.#picture) this.#chart.view.mode = "fit";
    });
  }

  /** Through a fault nothing moves, and so nothing is promised. */
  get #startsAtOnce() {
    const { state, status } = this.#now;
    return Boolean(state && state !== "failsafe" && status.sets_off && status.boat);
  }

  get #fenceUnknown() {
    const id = this.#now.status?.route_id;
    return Boolean(id) && id !== this.#loaded.id;
  }

  #fenceWarning({ fence }) {
    if (this.#fenceUnknown) return "This page does not know the present fence, and sending replaces it.";
    const lost = this.#loaded.fence.filter((zone) => !fence.some((each) => sameZone(each, zone))).length;
    if (!lost) return "";
    return fence.length ? `Sending it removes or changes ${lost} of the present fence's zones.` : "It has no fence: sending it removes the present one.";
  }

  #showEarlier() {
    const drawing = this.#earlier?.read()?.drawing;
    Object.assign($("earlier"), { hidden: !drawing, textContent: `Bring back the drawing “${drawing?.name}”` });
  }

  #bringBack() {
    const { drawing, active } = this.#earlier.read() ?? {};
    this.#earlier.write(null);
    if (drawing) this.#draw(drawing, active);
    this.#showEarlier();
  }

  async #open(file, ...others) {
    if (!file) return;
    const { name, size } = file, limit = this.#about.largest_upload;
    try {
      if (others.length) throw new Error("drop one file at a time");
      if (size > limit) throw new Error(`${name} is larger than ${limit / 2 ** 20} MB; use wakeline ctl load`);
      // A copy, so that what is sent is what was seen, whatever becomes of the file.
      this.choose({ name, body: new Blob([await file.arrayBuffer()]) });
    } catch (error) {
      complain(error);
    }
    $("file").value = "";
  }

  async #edit(source) {
    const before = this.#source, drawing = drawingOf(await this.#post("document", source));
    if (before !== this.#source) return;
    this.#draw(drawing, 0);
    this.#chart.view.mode = "fit";
  }

  #drawAnew(kind) {
    this.#draw({ ...newDrawing(kind, this.#chart.origin), parts: [newPart(kind)] }, 0);
  }

  #draw(drawing, active) {
    this.#reset(true);
    const sketch = new Sketch(this.#link, drawing, active, () => this.#sketch === sketch && this.#redrawn());
    this.#attach(sketch);
    this.#redrawn();
  }

  #attach(sketch) {
    this.#sketch = this.#chart.sketch = this.#chart.view.editor = sketch;
    $("sketch").hidden = !sketch;
    $("chart").classList.toggle("drawing", Boolean(sketch));
  }

  /** A drawing that is put aside can be brought back. */
  #reset(drafting = false) {
    const { drawing, active } = this.#sketch ?? {};
    if (drawing?.parts.some(({ points }) => points.length)) this.#earlier?.write({ drawing, active });
    this.#showEarlier();
    this.#attach(null);
    this.#forget();
    this.#chart.draft = this.#source = null;
    this.#kept?.write(null);
    $("built-in").value = "";
    $("sources").hidden = drafting;
    $("draft").hidden = !drafting;
    this.#describe("", "", []);
  }

  #forget() {
    clearTimeout(this.#timer);
    this.#request.abort();
    this.#picture = null;
    this.show();
  }

  #redrawn() {
    this.#forget();
    this.#chart.redraw();
    const { drawing, active } = this.#sketch, { origin, status } = this.#chart, boat = status?.boat;
    drawing.origin ??= origin;
    this.#kept?.write({ drawing, active });
    if (!this.#sketch.isSound) return $("preview").setAttribute("aria-busy", "true");
    if (lack(drawing)) {
      this.#chart.draft = null;
      return this.#describe("", lack(drawing), []);
    }
    // Kept from a day with another origin. As a file it keeps its place on the Earth, and can be edited anew.
    if (origin && !sameOrigin(origin, drawing.origin)) return this.choose({ name: "draft.yaml", body: written(drawing, []).body });
    this.#source = written(drawing, this.#loaded.fence, boat && [boat.east, boat.north]);
    $("preview").setAttribute("aria-busy", "true");
    this.#timer = setTimeout(() => this.#preview(this.#source), SETTLE);
  }

  async #preview(source) {
    this.#forget();
    const { signal } = (this.#request = new AbortController());
    this.#source = source;
    if (!this.#sketch) this.#describe(source.name, "Planning…", []);
    const told = (text) => inPlainWords(text, source);
    try {
      const picture = await this.#post("preview", source, {}, signal);
      if (signal.aborted) return;
      const time = picture.endless ? "without end" : `about ${duration(picture.duration)}`;
      const lines = picture.lines.length ? ` · ${picture.lines.length} lines` : "";
      const facts = `${distance(picture.length)} · ${time} · up to ${fixed(picture.top_speed, 2)} m/s${lines}`;
      const warnings = picture.warnings.filter((warning) => warning !== picture.refusal).map(told);
      if (picture.energy?.warning) warnings.unshift(sentence(picture.energy.warning));
      if (this.#fenceWarning(picture)) warnings.unshift(this.#fenceWarning(picture));
      if (picture.returns) warnings.unshift("It ends with a return to launch, which leads to the vehicle's home.");
      if (picture.unplaced) warnings.unshift("The vehicle's origin is not known, so the mission's is taken. A real vehicle refuses it until mission.origin is set.");
      const refusal = notes(picture.refusal ? [`It cannot start: ${told(picture.refusal)}`] : [], "error");
      this.#describe(this.#sketch ? "" : `${picture.name} (${picture.format})`, facts, [...refusal, ...notes(warnings)], picture.energy);
      this.#chart.draft = this.#picture = picture;
    } catch (error) {
      if (signal.aborted) return;
      this.#chart.draft = null;
      const isArea = error.message.includes("survey_spacing=");
      const note = isArea ? notes(["This is an area, with no route. Press Edit to survey it."]) : notes([told(error.message)], "error");
      this.#describe(this.#sketch ? "" : source.name, "", note);
      if (!error.status) this.#timer = setTimeout(() => this.planAgain(), 2000);
    }
    this.show();
  }

  #describe(name, facts, items, energy = null) {
    write("draft-name", name);
    write("draft-facts", facts);
    write("draft-energy", energy ? energyInWords(energy) : "");
    $("draft-notes").replaceChildren(...items);
    $("preview").setAttribute("aria-busy", "false");
  }

  /** Asks first, unless nothing moves and nothing is lost. */
  async #offer() {
    const source = this.#source, picture = this.#picture, { status } = this.#now;
    const moves = this.#startsAtOnce ? `The vehicle sets off on ${picture.name} at once.`
      : status.sets_off ? `The vehicle may set off on ${picture.name} as soon as its fault has cleared.` : "";
    const lost = progressLost(status, this.#fenceUnknown || !this.#loaded.id ? null : this.#loaded);
    const says = [moves, lost && `This takes the place of ${status.mission}. ${lost}`, this.#fenceWarning(picture)];
    if (says.some(Boolean)) {
      says[0] ||= `The vehicle does not begin ${picture.name} until you start it.`;
      if (!(await ask({ title: "Send the mission?", yes: $("send").textContent, says }))) return;
      if (source !== this.#source) return toast("the draft has changed, so nothing was sent", true);
    }
    await this.#send(source, status.route_id);
  }

  async #send(source, over) {
    const draft = this.#sketch ?? source;
    this.#sending = new AbortController();
    this.show();
    try {
      toast((await this.#post("send", source, { over }, this.#sending.signal)).message);
      if (draft === (this.#sketch ?? this.#source)) {
        this.#attach(null); // The vehicle has it now.
        this.#reset();
      }
      this.#chart.view.mode = "fit";
    } catch (error) {
      toast(error.status ? inPlainWords(error.message, source) : "the link dropped; check which mission is loaded", true);
    }
    this.#sending = null;
    this.show();
  }

  async #save(source, as) {
    const name = source.title ?? (source === LOADED ? this.#loaded : this.#picture).name;
    const file = source.places && as === "yaml" ? { text: source.body } : await this.#post("export", source, { as });
    download(new Blob([file.text]), `${name.replace(/[^\p{L}\p{N}-]+/gu, "_")}.${as}`);
    if (file.left_out) toast(file.left_out, true);
  }

  #post(action, { name = "", body = undefined, loaded = false }, more = {}, signal = undefined) {
    const which = loaded ? { loaded: "true" } : { [body ? "name" : "built_in"]: name };
    return this.#link.post(`mission/${action}?${new URLSearchParams({ ...which, ...more })}`, body, signal);
  }
}

function notes(texts, className = "") {
  const more = texts.length > MOST_NOTES ? [`and ${texts.length - MOST_NOTES} more`] : [];
  return [...texts.slice(0, MOST_NOTES), ...more].map((text) => element("li", { className }, text));
}

/** A drawing's file is never seen, so "drawing.yaml:7" becomes "Waypoint 3". Nor is there a --set. */
function inPlainWords(message, { name = "", places = null }) {
  const text = message.replace(/--set mission\.(\w+)=\w+/g, "$1, under “How missions are read”");
  if (places) return text.replace(/drawing\.yaml(?::(\d+))?/g, (_, line) => places[line - 1] || "Drawing");
  return text.startsWith(`${name}: `) ? sentence(text.slice(name.length + 2)) : text;
}
