// Editing a drawing: on the chart, and in the fields of the Mission tab.

import { KINDS, dropEarlyReturns, isCircle, keepsFence, newPart, snapped, titleOf } from "./drawing.js";
import { readPlace, writePlace } from "./earth.js";
import { $, element, sentence, write } from "./page.js";
import { gap } from "./view.js";

const REACH = 20; // pixels within which a finger takes a point
const LINE_REACH = 8;
const MOST_UNDONE = 100;
const RETURN = "A return to launch: it leads to the vehicle's home. Move it to end somewhere else.";
const SPOKEN = { true: "yes", false: "no" };

export class Sketch {
  /** Which part is being edited, and which of its points. */
  active = 0;
  selected = -1;
  #history = [];
  #dragged = false;
  /** The position that is being typed: {before, turn, sound}. */
  #typing = null;
  drawing;
  #link; #changed;

  constructor(link, drawing, active, changed) {
    [this.#link, this.drawing, this.active, this.#changed] = [link, drawing, active, changed];
    const type = (id, change) => ($(id).oninput = () => { change($(id).value); changed(); });
    type("sketch-name", (name) => (drawing.name = name));
    type("sketch-speed", (speed) => (drawing.speed = speed));
    type("keep-fence-box", () => (drawing.keepFence = $("keep-fence-box").checked));
    $("point").oninput = (/** @type {any} */ { target }) => (target.dataset.setting ? this.#typeSetting(target) : this.#typePlace(target));
    $("point").onchange = () => this.isSound && (this.#typing = null);
    $("part").onchange = () => this.#show(Number($("part").value), -1);
    $("add-part").onchange = () => { this.add($("add-part").value); $("add-part").value = ""; };
    $("undo").onclick = () => this.#undo();
    $("remove-point").onclick = () => this.#edit(() => this.part.points.splice(this.selected, 1), -1);
    $("remove-part").onclick = () => this.#edit((parts) => parts.splice(this.active, 1), -1);
    $("sketch-name").value = drawing.name;
    Object.assign($("sketch-speed"), { value: drawing.speed, placeholder: drawing.rest.speed ? "profile" : "0.5" });
    this.#show(active, -1);
  }

  get part() {
    return this.drawing.parts[this.active];
  }

  /** False while a field shows a position that the drawing does not have. */
  get isSound() {
    return this.#typing?.sound ?? true;
  }

  add(kind) {
    this.#edit((parts) => (this.active = parts.push(newPart(kind)) - 1), -1);
  }

  /** Only the active part's points are taken, so that a fence can be drawn close to a shore. */
  grab(place, pixel) {
    const gaps = this.part.points.map((point) => gap(point, place)), nearest = gaps.reduce((a, b) => Math.min(a, b), Infinity);
    if (nearest > REACH * pixel) return false;
    this.#dragged = false;
    this.#show(this.active, gaps.lastIndexOf(nearest));
    return true;
  }

  drag(place) {
    if (this.selected >= 0) this.#edit(() => move(this.part.points[this.selected], snapped(place)), this.selected, !this.#dragged);
    this.#dragged = true;
  }

  tap(place, pixel) {
    const { points, kind } = this.part;
    if (kind === "other") return;
    if (isCircle(this.part)) return this.#edit(() => points.splice(0, points.length, snapped(place)), 0);
    const onLeg = (to, i) => i > 0 && L.LineUtil.pointToSegmentDistance(L.point(place), L.point(points[i - 1]), L.point(to)) < LINE_REACH * pixel;
    const leg = points.findIndex(onLeg), index = leg < 0 ? points.length : leg;
    this.#edit(() => points.splice(index, 0, snapped(place)), index);
  }

  #typeSetting(field) {
    const point = this.part.points[this.selected];
    this.#remember();
    point[2] = { ...point[2], [field.dataset.setting]: field.value.trim() };
    this.#changed();
  }

  /** Text that is no position leaves the point where it was before the typing began, not at a part of the text. */
  async #typePlace(field) {
    const point = this.part.points[this.selected], inDegrees = field.id === "point-degrees";
    if (!this.#typing) this.#remember();
    const typing = (this.#typing ??= { before: structuredClone(point), turn: 0 }), turn = ++typing.turn;
    const fields = inDegrees ? [field] : [$("point-east"), $("point-north")];
    typing.sound = false;
    this.#changed();
    let place = null, trouble = "";
    try {
      place = await readPlace(this.#link, inDegrees ? this.drawing.origin : null, fields.map(({ value }) => value).join("; "));
    } catch (error) {
      trouble = error.message;
    }
    if (turn !== typing.turn) return;
    if (place) move(point, place.map((metres) => Math.round(metres * 1000) / 1000));
    else point.splice(0, 3, ...structuredClone(typing.before));
    dropEarlyReturns(this.drawing);
    typing.sound = Boolean(place);
    if (typing === this.#typing) this.#showPoint(fields, trouble);
    this.#changed();
  }

  #remember() {
    this.#history = [...this.#history.slice(1 - MOST_UNDONE), JSON.stringify([this.drawing.parts, this.active])];
    $("undo").disabled = false;
  }

  #undo() {
    const [parts, active] = JSON.parse(this.#history.pop());
    this.drawing.parts = parts;
    this.#show(active, -1);
    this.#changed();
  }

  #edit(change, selected, undoable = true) {
    if (undoable) this.#remember();
    change(this.drawing.parts);
    dropEarlyReturns(this.drawing);
    this.#show(Math.min(this.active, this.drawing.parts.length - 1), selected);
    this.#changed();
  }

  #show(active, selected) {
    [this.active, this.selected] = [active, selected];
    const { parts } = this.drawing, kind = KINDS[this.part.kind], wasSound = this.isSound;
    this.#typing = null;
    $("keep-fence-box").checked = keepsFence(this.drawing);
    $("part").replaceChildren(...parts.map((_, i) => element("option", { value: i, selected: i === active }, titleOf(parts, i))));
    $("remove-part").disabled = parts.length < 2;
    $("undo").disabled = !this.#history.length;
    write("sketch-hint", kind.hint);
    const fields = kind.fields.map((field) => this.#field(...field));
    $("part-options").replaceChildren(...fields.slice(0, 3));
    $("more-options").replaceChildren(...fields.slice(3));
    $("more-options").parentElement.hidden = fields.length <= 3;
    this.#showPoint();
    if (!wasSound) this.#changed();
  }

  #field(key, label, usual) {
    const choice = (value) => element("option", { value }, SPOKEN[value] ?? (value || "auto"));
    const input = Array.isArray(usual) ? element("select", {}, ...["", ...usual].map(choice)) : element("input", { placeholder: usual, inputMode: "decimal" });
    const oninput = () => {
      this.#remember();
      this.part.options[key] = input.value.trim();
      this.#changed();
    };
    return element("label", {}, label, Object.assign(input, { id: `sketch-${key}`, value: this.part.options[key] ?? "", oninput }));
  }

  /** The fields that are being typed in are left as they are. */
  #showPoint(typing, trouble = "") {
    const point = this.part.points[this.selected], { origin } = this.drawing;
    $("point").hidden = !point;
    if (!point) return;
    write("point-note", trouble ? `${sentence(trouble)}.` : point[2]?.home ? RETURN : "");
    $("point-note").classList.toggle("error", Boolean(trouble));
    write("remove-point", `Remove ${this.selected + 1}`);
    const values = {
      "point-east": point[0], "point-north": point[1], "point-degrees": origin && writePlace(origin, point),
      "point-hold": point[2]?.hold, "point-speed": point[2]?.speed,
    };
    for (const [id, value] of Object.entries(values)) {
      const field = $(id);
      field.parentElement.hidden = field.dataset.setting ? this.part.kind !== "waypoints" : value === null;
      const typedIn = typing?.includes(field) ?? false;
      field.ariaInvalid = String(typedIn && Boolean(trouble));
      if (!typedIn) field.value = value ?? "";
    }
  }
}

/** A return to launch that is moved is no longer one: the vehicle would go home all the same. */
function move(point, place) {
  point.splice(0, 2, ...place);
  delete point[2]?.home;
}
