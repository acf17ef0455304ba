// A line of any length that costs little to draw: pieces out of view are skipped, and the others
// are thinned to what the zoom can show.

const PIECE = 256;

export class Box {
  west = Infinity; east = -Infinity; south = Infinity; north = -Infinity;

  get empty() {
    return this.west > this.east;
  }

  add([east, north], radius = 0) {
    this.west = Math.min(this.west, east - radius);
    this.east = Math.max(this.east, east + radius);
    this.south = Math.min(this.south, north - radius);
    this.north = Math.max(this.north, north + radius);
    return this;
  }

  cover(box) {
    return box.empty ? this : this.add([box.west, box.south]).add([box.east, box.north]);
  }

  meets(box) {
    return this.west <= box.east && box.west <= this.east && this.south <= box.north && box.south <= this.north;
  }
}

export class Polyline {
  box = new Box();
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
      this.#pieces.push({ points: before ? [before] : [], box: new Box().add(before ?? point) });
    }
    const piece = this.#pieces.at(-1);
    piece.points.push(point);
    piece.box.add(point);
    piece.tolerance = null;
    this.box.add(point);
    this.count++;
  }

  /** Adds what is in view to the context's path. */
  trace(context, view) {
    const tolerance = 2 ** Math.floor(Math.log2(0.6 / view.scale)), visible = view.box;
    for (const piece of this.#pieces) {
      if (!piece.box.meets(visible)) continue;
      if (piece.tolerance !== tolerance) {
        Object.assign(piece, { tolerance, thinned: thinned(piece.points, tolerance) });
      }
      view.trace(context, piece.thinned);
    }
  }
}

/** Douglas and Peucker's simplification. */
function thinned(points, tolerance) {
  const kept = [points[0]];
  (function split(first, last) {
    let worst = tolerance, at = 0;
    for (let i = first + 1; i < last; i++) {
      const off = distanceToSegment(points[i], points[first], points[last]);
      if (off > worst) [worst, at] = [off, i];
    }
    if (!at) return kept.push(points[last]);
    split(first, at);
    split(at, last);
  })(0, points.length - 1);
  return kept;
}

export function distanceToSegment(point, from, to) {
  const x = point[0] - from[0], y = point[1] - from[1], dx = to[0] - from[0], dy = to[1] - from[1];
  const share = Math.min(Math.max((x * dx + y * dy) / (dx * dx + dy * dy || 1), 0), 1);
  return Math.sqrt((x - share * dx) ** 2 + (y - share * dy) ** 2);
}
