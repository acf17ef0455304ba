// A line of any length that costs little to draw: pieces out of view are skipped, and the others
// are thinned to what the zoom can show. A box is Leaflet's `Bounds`, with x east and y north.

const PIECE = 256;

export class Polyline {
  box = L.bounds([]);
  count = 0;
  /** null after a break. */
  last = null;
  #pieces = [];

  constructor(points = []) {
    for (const point of points) this.add(point);
  }

  /** The last point, whether or not a break has followed. */
  get end() {
    return this.#pieces.at(-1)?.points.at(-1);
  }

  /** null breaks the line. */
  add(point) {
    const before = this.last;
    this.last = point;
    if (!point) return;
    if (!before || this.#pieces.at(-1).points.length >= PIECE) {
      this.#pieces.push({ points: before ? [before] : [], box: L.bounds([before ?? point]) });
    }
    const piece = this.#pieces.at(-1);
    piece.points.push(point);
    piece.box.extend(point);
    piece.tolerance = null;
    this.box.extend(point);
    this.count++;
  }

  /** Adds what is in view to the context's path. */
  trace(context, view) {
    const tolerance = 2 ** Math.floor(Math.log2(0.6 / view.scale)), visible = view.box;
    for (const piece of this.#pieces) {
      if (!piece.box.intersects(visible)) continue;
      if (piece.tolerance !== tolerance) {
        const thinned = L.LineUtil.simplify(piece.points.map((point) => L.point(point)), tolerance);
        Object.assign(piece, { tolerance, thinned: thinned.map(({ x, y }) => [x, y]) });
      }
      view.trace(context, piece.thinned);
    }
  }
}
