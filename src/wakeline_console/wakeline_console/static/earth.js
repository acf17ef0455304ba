// Latitude and longitude. The vehicle's frame is the azimuthal equidistant plane about its origin.

const WGS84 = geodesic.Geodesic.WGS84;
const DEGREE = Math.PI / 180;

/** @returns {[number, number]} */
export function toDegrees([lat, lon], [east, north]) {
  const { lat2, lon2 } = WGS84.Direct(lat, lon, Math.atan2(east, north) / DEGREE, Math.hypot(east, north));
  return [lat2, lon2];
}

function toMetres(origin, degrees) {
  const { s12, azi1 } = WGS84.Inverse(origin[0], origin[1], degrees[0], degrees[1]);
  return [s12 * Math.sin(azi1 * DEGREE), s12 * Math.cos(azi1 * DEGREE)];
}

export const sameOrigin = (a, b) => Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]) < 1e-8;

/** To a tenth of a metre, in a form that `readPlace` and other programs take. */
export function writePlace(origin, place) {
  const numbers = origin ? toDegrees(origin, place) : place.slice(0, 2);
  return numbers.map((number) => number.toFixed(origin ? 6 : 1)).join(", ");
}

/** East and north, from "47.5, 8.7" or "47°30.0'N 8°42.0'E"; with no origin, from metres. Or it throws the reason. */
export async function readPlace(link, origin, text) {
  const pair = await link.get(`place?${new URLSearchParams({ text, unit: origin ? "degrees" : "metres" })}`);
  return origin ? toMetres(origin, pair) : pair;
}
