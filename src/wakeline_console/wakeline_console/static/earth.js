// Latitude and longitude. The vehicle's frame is the azimuthal equidistant plane about its origin.

const WGS84 = globalThis.geodesic.Geodesic.WGS84;
const DEGREE = Math.PI / 180;
const ANGLE = /^([NSEW])?\s*([-+]?)(\d+(?:\.\d+)?)(?:[°\s]+(\d+(?:\.\d+)?)(?:['′\s]+(\d+(?:\.\d+)?))?)?[°'′"″\s]*([NSEW])?$/;

export function toDegrees(origin, [east, north]) {
  const { lat2, lon2 } = WGS84.Direct(...origin, Math.atan2(east, north) / DEGREE, Math.hypot(east, north));
  return [lat2, lon2];
}

export function toMetres(origin, degrees) {
  const { s12, azi1 } = WGS84.Inverse(...origin, ...degrees);
  return [s12 * Math.sin(azi1 * DEGREE), s12 * Math.cos(azi1 * DEGREE)];
}

export const sameOrigin = (a, b) => Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]) < 1e-8;

/** To a tenth of a metre, in a form that `readPlace` and other programs take. */
export function writePlace(origin, place) {
  const numbers = origin ? toDegrees(origin, place) : place.slice(0, 2);
  return numbers.map((number) => number.toFixed(origin ? 6 : 1)).join(", ");
}

/** East and north, from "47.5, 8.7" or "47°30.0'N 8°42.0'E"; with no origin, from metres. Or null. */
export function readPlace(origin, text) {
  const plain = text.trim().toUpperCase().replaceAll("−", "-");
  const halves = [/\s*[,;]\s*/, /(?<=\d\D{0,3}[NS])\s+(?=\d)/, /\s+(?=[EW]\s*\d)/, /\s+/]
    .map((between) => plain.split(between)).find((parts) => parts.length === 2);
  if (!halves) return null;
  if (!origin) return halves.every((half) => half && Math.abs(half) < 1e8) ? halves.map(Number) : null;
  const lat = readAngle(halves[0], "NS"), lon = readAngle(halves[1], "EW");
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? toMetres(origin, [lat, lon]) : null;
}

function readAngle(text, sides) {
  const [whole, before, sign, degrees, minutes = 0, seconds = 0, after] = ANGLE.exec(text) ?? [];
  const side = before ?? after;
  if (!whole || minutes >= 60 || seconds >= 60 || (side && (sign || !sides.includes(side)))) return NaN;
  return (sign === "-" || side === sides[1] ? -1 : 1) * (Number(degrees) + minutes / 60 + seconds / 3600);
}
