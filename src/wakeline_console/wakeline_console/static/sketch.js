// Drawing waypoints or a survey area on the chart, and writing the drawing as a mission file.

import { $, typed, write } from "./page.js";
import { distanceToSegment } from "./polyline.js";
import { gap } from "./view.js";

const REACH = 20; // pixels within which a finger takes a point
const LINE_REACH = 8;
const KINDS = {
  waypoints: { least: 1, hint: "Tap the chart to add a waypoint, or a leg to split it. Drag to move." },
  survey: { least: 3, hint: "Tap at least three corners of the area, in order. Drag to move." },
};

export class Sketch {
  /** Each is [east, north, hold]. */
  points = [];
  selected = -1;
  #history = [];
  #dragged = false;
  #changed;

  constructor(kind, changed) {
    [this.kind, this.closed, this.#changed] = [kind, kind === "survey", changed];
    write("sketch-hint", KINDS[kind].hint);
    $("sketch-name").value = kind;
    for (const field of document.querySelectorAll("[data-for]")) field.hidden = field.dataset.for !== kind;
    $("sketch").oninput = ({ target }) => (target.closest("#point") ? this.#typePoint() : changed());
    $("undo").onclick = () => this.#set(this.#history.pop(), -1);
    $("remove-point").onclick = () => this.#edit((points) => points.splice(this.selected, 1), -1);
    this.#showPoint();
  }

  get complete() {
    return this.points.length >= KINDS[this.kind].least;
  }

  grab(place, pixel) {
    const gaps = this.points.map((point) => gap(point, place)), nearest = Math.min(...gaps);
    if (nearest > REACH * pixel) return false;
    [this.selected, this.#dragged] = [gaps.lastIndexOf(nearest), false];
    this.#showPoint();
    return true;
  }

  drag(place) {
    const move = (points) => (points[this.selected] = [...snapped(place), points[this.selected][2]]);
    if (this.selected >= 0) this.#edit(move, this.selected, !this.#dragged);
    this.#dragged = true;
  }

  tap(place, pixel) {
    const onLeg = (to, i) => i > 0 && distanceToSegment(place, this.points[i - 1], to) < LINE_REACH * pixel;
    const leg = this.points.findIndex(onLeg), index = leg < 0 ? this.points.length : leg;
    this.#edit((points) => points.splice(index, 0, [...snapped(place), ""]), index);
  }

  /**
   * The file, and for each of its lines what the operator would call it. A lone waypoint is
   * reached from `here`.
   */
  written({ origin, fence }, here) {
    const lines = [], add = (text, place = "") => lines.push([text, place]);
    const pair = ([east, north]) => `[${east}, ${north}]`, list = (points) => `[${points.map(pair).join(", ")}]`;
    const name = $("sketch-name").value.trim() || this.kind;
    add("format_version: 1");
    add(`name: ${JSON.stringify(name)}`, "Name");
    if (origin) add(`origin: {lat: ${origin[0]}, lon: ${origin[1]}}`);
    add(`speed: ${scalar($("sketch-speed").value)}`, "Speed");
    if (this.closed) {
      add("sections:");
      add("  - survey:", "Survey");
      add(`      polygon: ${list(this.points)}`, "Survey");
      add(`      spacing: ${scalar($("sketch-spacing").value)}`, "Lanes");
      if ($("sketch-course").value.trim()) add(`      course_deg: ${scalar($("sketch-course").value)}`, "Course");
    } else {
      add("waypoints:");
      if (here && this.points.length === 1) add(`  - ${pair(snapped(here))}`, "Start");
      this.points.forEach(([east, north, hold], i) => {
        const point = hold ? `{east: ${east}, north: ${north}, hold: ${scalar(hold)}}` : pair([east, north]);
        add(`  - ${point}`, `Waypoint ${i + 1}`);
      });
    }
    if (fence.length && $("keep-fence").firstChild.checked) {
      add("fence:");
      for (const { keep_in, points, radius } of fence) {
        const area = radius ? `centre: ${pair(points[0])}, radius: ${radius}` : `polygon: ${list(points)}`;
        add(`  - ${keep_in ? "keep_in" : "keep_out"}: {${area}}`, "Fence");
      }
    }
    const body = new Blob(lines.map(([text]) => `${text}\n`), { type: "application/yaml" });
    return { name: "drawing.yaml", title: name, body, places: lines.map(([, place]) => place) };
  }

  #typePoint() {
    const place = ["point-east", "point-north"].map((id) => {
      const text = typed($(id).value), number = text ? Number(text) : NaN;
      $(id).setAttribute("aria-invalid", !Number.isFinite(number));
      return number;
    });
    if (!place.every(Number.isFinite)) return;
    this.#history.push([...this.points]);
    this.points[this.selected] = [...place, $("point-hold").value.trim()];
    this.#changed();
  }

  #edit(change, selected, undoable = true) {
    if (undoable) this.#history.push([...this.points]);
    change(this.points);
    this.#set(this.points, selected);
  }

  #set(points, selected) {
    [this.points, this.selected] = [points, selected];
    this.#showPoint();
    this.#changed();
  }

  #showPoint() {
    const point = this.points[this.selected];
    $("undo").disabled = !this.#history.length;
    $("point").hidden = !point;
    write("remove-point", `Remove ${this.selected + 1}`);
    ["point-east", "point-north", "point-hold"].forEach((id, i) => {
      $(id).value = point?.[i] ?? "";
      $(id).removeAttribute("aria-invalid");
    });
  }
}

const snapped = (place) => place.map((metres) => Math.round(metres * 10) / 10);

/** What was typed, quoted unless it is a plain number, for the mission reader to judge. */
function scalar(text) {
  return /^-?\d+(\.\d+)?$/.test(typed(text)) ? typed(text) : JSON.stringify(typed(text));
}
