// The map under the chart. Leaflet keeps to whole zooms of Web Mercator, on a sheet larger than the
// chart, and a CSS matrix lays that sheet on the vehicle's frame. The two projections differ in
// scale, in aspect (by up to 0.7%) and in north, and the matrix takes up all three.

import { toDegrees } from "./earth.js";
import { $, write } from "./page.js";

const EQUATOR = 156543.03; // metres a pixel at zoom 0
const DEEPEST = 28;
const MOST_KEPT = 200;
const SHORE = { color: "#8a6d1f", weight: 2, fillColor: "#d9c58a", fillOpacity: 0.2 };

/** Tiles from the console's files. An <img> could not carry the token. */
class OwnTiles extends L.GridLayer {
  #fetchTile; #coarsest;
  /** Many tiles that a file lacks share one that stands in for them. */
  #fetched = new Map();

  constructor(fetchTile, options) {
    super(options);
    [this.#fetchTile, this.#coarsest] = [fetchTile, options.minNativeZoom];
  }

  createTile(place, done) {
    const tile = document.createElement("canvas");
    this.#paint(tile, place).then(() => done(null, tile), (error) => done(error, tile));
    return tile;
  }

  /** Where the file skips a zoom or an area, it enlarges a part of the next coarser tile. */
  async #paint(tile, { z, x, y }) {
    for (let up = 0; z - up >= this.#coarsest; up++) {
      const blob = await this.#blob(`${z - up}/${x >> up}/${y >> up}`);
      if (!blob.size) continue;
      const picture = await createImageBitmap(blob), { width, height } = picture, parts = 2 ** up;
      const context = Object.assign(tile, { width, height }).getContext("2d"), [wide, high] = [width / parts, height / parts];
      return context.drawImage(picture, (x % parts) * wide, (y % parts) * high, wide, high, 0, 0, width, height);
    }
  }

  #blob(place) {
    if (this.#fetched.size > MOST_KEPT) this.#fetched.clear();
    if (!this.#fetched.has(place)) this.#fetched.set(place, this.#fetchTile(place));
    return this.#fetched.get(place);
  }
}

export class Underlay {
  #map = null;
  #credit = "";
  #laid = "";

  /** Again after each new connection, which also fetches the tiles that a lost link left out. */
  open({ maps, credit }, link) {
    this.#map?.remove();
    [this.#map, this.#laid] = [null, ""];
    this.#credit = [...new Set([credit, ...maps.map((layer) => layer.credit)])].filter(Boolean).join(" · ");
    if (!maps.length) return;
    const still = { zoomAnimation: false, fadeAnimation: false, keyboard: false, trackResize: false };
    const map = (this.#map = L.map($("map"), { ...still, zoomControl: false, attributionControl: false }));
    maps.forEach(({ kind, url, zooms }, n) => {
      const common = { maxZoom: DEEPEST, zIndex: n + 1, updateWhenIdle: false };
      if (kind === "address") {
        L.tileLayer(url, { ...common, maxNativeZoom: 19, referrerPolicy: "origin" }).addTo(map);
      } else if (kind === "tiles") {
        const fetchTile = (place) => link.get(`maps/${n}/${place}`);
        // Further out than this, a screenful would take hundreds of the file's coarsest tiles.
        const minZoom = Math.max(zooms[0] - 1, 0);
        new OwnTiles(fetchTile, { ...common, minZoom, minNativeZoom: zooms[0], maxNativeZoom: zooms[1] }).addTo(map);
      } else {
        const pointToLayer = (_, at) => L.circleMarker(at, { radius: 4 });
        const draw = (shore) => map === this.#map && L.geoJSON(shore, { style: SHORE, pointToLayer }).addTo(map);
        link.get(`maps/${n}`).then(draw, () => {}); // The next connection tries again.
      }
    });
  }

  follow(view, origin) {
    const map = this.#map, { centre, scale, width, height } = view;
    const key = String([origin, centre, scale, width, height]);
    if (key === this.#laid) return;
    this.#laid = key;
    $("map").hidden = !(map && origin);
    write("credit", !map ? "" : origin ? this.#credit : "The map shows once the origin is known");
    if ($("map").hidden) return;

    const middle = toDegrees(origin, centre), step = 100;
    const exact = Math.log2(EQUATOR * Math.cos((middle[0] * Math.PI) / 180) * scale);
    const zoom = Math.min(Math.max(Math.round(exact), 0), DEEPEST);
    map.invalidateSize({ pan: false });
    map.setView(middle, zoom, { animate: false });
    const onSheet = (x, y) => {
      const [lat, lon] = toDegrees(origin, view.toWorld([width / 2 + x, height / 2 + y]));
      const unbroken = lon + 360 * Math.round((middle[1] - lon) / 360);
      return map.project([lat, unbroken], zoom).subtract(map.getPixelBounds().min);
    };
    const at = onSheet(0, 0);
    const [right, down] = [onSheet(step, 0), onSheet(0, step)].map((each) => each.subtract(at).divideBy(step));
    const toSheet = new DOMMatrix([right.x, right.y, down.x, down.y, at.x, at.y]).translate(-width / 2, -height / 2);
    const laid = toSheet.inverse();
    if (Number.isFinite(laid.a)) $("map").style.transform = laid.toString();
    else $("map").hidden = true; // Web Mercator ends at 85°.
  }
}
