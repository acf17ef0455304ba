// The question before anything that sets the vehicle off or discards progress. It is not modal, so
// that nothing ever stands between the operator and a stop.

import { $, element, sentence, toast, write } from "./page.js";

let settle = null, situation = "", turn = 0;
/** Reads the field of the present question, and shows what would happen. */
let review = async () => {};

/**
 * Resolves to whether the operator agreed. `says` is the sentences of what will happen. With a
 * `field` ({label, value, hint, read}) it is a function of what `read` makes of the field's text.
 * While that will not do, `read` throws the reason.
 */
export function ask({ title, yes, says, field = null }) {
  withdraw();
  review = async () => {
    const mine = ++turn;
    $("ask-yes").disabled = true;
    const text = $("ask-field").value;
    let value = null, trouble = field?.hint;
    try {
      if (field && text.trim()) value = await field.read(text);
    } catch (error) {
      trouble = `${sentence(error.message)}.`;
    }
    if (mine !== turn) return;
    const sentences = field ? says(value) : says;
    $("ask-says").replaceChildren(...(sentences ?? [trouble]).filter(Boolean).map((text) => element("p", {}, text)));
    $("ask-yes").disabled = !sentences;
  };
  write("ask-title", title);
  write("ask-yes", yes);
  write("ask-label", field?.label ?? "");
  $("ask-says").replaceChildren();
  $("ask-field").parentElement.hidden = !field;
  fillIn(field?.value ?? "");
  $("ask").hidden = false;
  $("ask-no").focus({ preventScroll: true }); // A second Enter must not be a yes.
  return new Promise((resolve) => (settle = resolve));
}

export function fillIn(text) {
  $("ask-field").value = text;
  review();
}

export function withdraw(agreed = false) {
  $("ask").hidden = true;
  settle?.(agreed);
  settle = null;
  turn++;
}

/** A hold is part of following, and changes nothing of what a command does. */
export const calm = (state) => state.replace("holding", "following");

/** What a question says holds only for the state and the mission in which it was asked. */
export function noteSituation(now) {
  if (settle && now !== situation) {
    withdraw();
    toast("the vehicle's state has changed, so nothing was sent", true);
  }
  situation = now;
}

$("ask-field").oninput = () => review();
$("ask-yes").onclick = () => withdraw(true);
$("ask-no").onclick = () => withdraw();
addEventListener("keydown", ({ key }) => key === "Escape" && withdraw());
