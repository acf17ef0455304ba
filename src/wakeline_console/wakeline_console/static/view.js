// Which water the chart shows, and the mouse, fingers and keys that move it.

const SCALES = [1e-4, 400]; // pixels a metre
const TAP = 8; // pixels that a tap may wander
const MARGIN = { x: 95, y: 60 }; // pixels that fitting leaves for the tools and the legend

export class View {
  centre = [0, 0];
  scale = 8;
  /** "fit" keeps everything in view, "follow" the vehicle in the middle; "free" does neither. */
  mode = "fit";
  /** While drawing: {grab(place, pixel) -> bool, drag(place), tap(place)}. */
  editor = null;
  /** The same, while a command waits for a place. It comes before the editor. */
  picker = null;
  width = 1;
  height = 1;
  #pointers = new Map();
  #gesture = null;

  constructor(canvas, changed, hovered) {
    const at = (event) => {
      const { left, top } = canvas.getBoundingClientRect();
      return [event.clientX - left, event.clientY - top];
    };
    const on = (type, act) => canvas.addEventListener(type, (event) => { act(event); changed(); }, { passive: false });
    on("pointerdown", (event) => {
      if (event.button) return;
      canvas.setPointerCapture(event.pointerId);
      this.#press(event.pointerId, at(event));
    });
    canvas.addEventListener("pointermove", (event) => {
      hovered(this.toWorld(at(event)));
      if (!this.#pointers.has(event.pointerId)) return;
      this.#move(event.pointerId, at(event));
      changed();
    });
    canvas.addEventListener("pointerleave", () => hovered(null));
    on("pointerup", (event) => this.#release(event.pointerId, at(event)));
    on("pointercancel", (event) => this.#release(event.pointerId, null));
    on("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), at(event));
    });
    on("keydown", (event) => {
      if (event.ctrlKey || event.metaKey) return;
      const pan = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const zoom = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
      if (pan) this.#pan(...pan);
      if (zoom) this.zoom(zoom);
      if (pan || zoom) event.preventDefault();
    });
  }

  get box() {
    return L.bounds(this.toWorld([-9, -9]), this.toWorld([this.width + 9, this.height + 9]));
  }

  /** @type {(place: number[]) => [number, number]} */
  toScreen([east, north]) {
    const { centre, scale } = this;
    return [this.width / 2 + (east - centre[0]) * scale, this.height / 2 - (north - centre[1]) * scale];
  }

  /** @type {(pixel: number[]) => [number, number]} */
  toWorld([x, y]) {
    const { centre, scale } = this;
    return [centre[0] + (x - this.width / 2) / scale, centre[1] - (y - this.height / 2) / scale];
  }

  trace(context, points) {
    points.forEach((point, i) => context[i ? "lineTo" : "moveTo"](...this.toScreen(point)));
  }

  fit(box) {
    if (!box.isValid()) return;
    const size = box.getSize(), middle = box.getCenter(), centre = [middle.x, middle.y];
    const across = Math.max(this.width - 2 * MARGIN.x, this.width * 0.82) / Math.max(size.x, 20);
    const up = Math.max(this.height - 2 * MARGIN.y, this.height * 0.7) / Math.max(size.y, 20);
    const scale = Math.max(Math.min(across, up), SCALES[0]);
    // Small changes are left alone, or the chart would shake with the noise in the position.
    const still = gap(centre, this.centre) * scale < 12 && Math.abs(scale / this.scale - 1) < 0.04;
    if (!still) Object.assign(this, { centre, scale });
  }

  zoom(factor, about = [this.width / 2, this.height / 2]) {
    const before = this.toWorld(about);
    this.scale = Math.min(Math.max(this.scale * factor, SCALES[0]), SCALES[1]);
    if (this.mode === "follow") return;
    const [x, y] = this.toScreen(before);
    this.#pan(about[0] - x, about[1] - y);
  }

  #pan(x, y) {
    this.centre = [this.centre[0] - x / this.scale, this.centre[1] + y / this.scale];
    this.mode = "free";
  }

  #press(id, point) {
    this.#pointers.set(id, point);
    const alone = this.#pointers.size === 1;
    const grabbed = alone && (this.picker ?? this.editor)?.grab(this.toWorld(point), 1 / this.scale);
    this.#gesture = { grabbed, moved: !alone };
  }

  #move(id, point) {
    const last = this.#pointers.get(id), gesture = this.#gesture;
    if (!gesture.moved && gap(point, last) < TAP) return;
    gesture.moved = true;
    this.#pointers.set(id, point);
    const other = [...this.#pointers].find(([each]) => each !== id)?.[1];
    if (other) this.zoom((gap(point, other) || 1) / (gap(last, other) || 1), other);
    else if (gesture.grabbed) this.editor?.drag(this.toWorld(point));
    else this.#pan(point[0] - last[0], point[1] - last[1]);
  }

  #release(id, point) {
    if (!this.#pointers.delete(id)) return;
    const { moved, grabbed } = this.#gesture;
    if (point && !moved && !grabbed) (this.picker ?? this.editor)?.tap(this.toWorld(point), 1 / this.scale);
  }
}

export const gap = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
