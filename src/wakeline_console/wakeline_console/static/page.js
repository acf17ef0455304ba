// Small helpers for the page. Text only ever goes in as text, never as markup.

/** @type {<Id extends string>(id: Id) => ElementOf<Id>} */
export const $ = (id) => /** @type {any} */ (document.getElementById(id));

/** @type {(selector: string) => NodeListOf<HTMLElement>} */
export const all = (selector) => document.querySelectorAll(selector);

/** @type {<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, properties?: object, ...children: (Node | string)[]) => HTMLElementTagNameMap[Tag]} */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * Leaves unchanged text alone, so that it can be selected and is not read out again.
 * @param {keyof Elements} id
 */
export function write(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
}

let toastTimer;

export function toast(text, isError = false) {
  Object.assign($("toast"), { textContent: sentence(text), hidden: false });
  $("toast").classList.toggle("error", isError);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => ($("toast").hidden = true), isError ? 12000 : 3000);
}

export const complain = (error) => toast(error.message, true);

/** Does slow work for a button, once at a time, and tells of its failure. */
export async function whileBusy(button, work) {
  if (button.ariaBusy === "true") return;
  button.ariaBusy = "true";
  await work().catch(complain);
  button.ariaBusy = "false";
}

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** With a capital, unless it opens with a name such as los.lookahead. */
export const sentence = (text) => text.replace(/^[a-z](?=[a-z]*[ ;,]|[a-z]*$)/, (c) => c.toUpperCase());

export function fixed(number, places) {
  if (number === null || number === undefined) return "–";
  return number.toFixed(places).replace(/^-(?=[0.]*$)/, "").replace("-", "−");
}

export function distance(metres) {
  return metres < 2000 ? `${fixed(metres, metres < 100 ? 1 : 0)} m` : `${fixed(metres / 1000, 2)} km`;
}

export function duration(seconds) {
  const whole = Math.round(seconds), minutes = Math.floor(whole / 60);
  if (minutes >= 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return minutes ? `${minutes} min ${whole % 60} s` : `${whole} s`;
}

/** From radians anticlockwise from east. */
export function compass(angle) {
  const degrees = ((Math.round(90 - (angle * 180) / Math.PI) % 360) + 360) % 360;
  return `${String(degrees).padStart(3, "0")}°`;
}

/** A number as a tablet's keyboard may give it, with a decimal comma. */
export const typed = (text) => text.trim().replace("−", "-").replace(/^(-?\d*),(\d{1,2})$/, "$1.$2");

/**
 * A button is on only if there is no refusal. One that is off tells why when it is touched.
 * @param {HTMLButtonElement} button
 */
export function offer(button, refusal) {
  button.disabled = Boolean(refusal);
  if (button.title !== sentence(refusal)) button.title = sentence(refusal);
  button.onpointerup = () => refusal && toast(refusal);
}

/** The largest of 1, 2 or 5 times a power of ten that is at most `most`. */
export function roundStep(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((step) => step * power <= most) ?? 1);
}

/** A function that has `draw` run at the next frame, once however often it is called. */
export function atNextFrame(draw) {
  let frame = 0;
  return () => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(draw);
  };
}

/** A cleared context in CSS pixels, as sharp as the screen is. */
export function freshContext(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas, ratio = devicePixelRatio;
  const size = { width: Math.round(width * ratio), height: Math.round(height * ratio) };
  if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width, height);
  context.lineJoin = context.lineCap = "round";
  context.font = '12px -apple-system, "Segoe UI", Roboto, "Liberation Sans", sans-serif';
  return { context, width, height };
}
