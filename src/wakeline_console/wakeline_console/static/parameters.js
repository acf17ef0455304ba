// A group of parameters as a form. The vehicle checks each value, and the form shows what it holds.

import { element, toast, typed } from "./page.js";

export class ParameterForm {
  /** The vehicle's values, by name. */
  values = {};
  onchange = () => {};
  #link; #holder; #group; #first;
  #rows = new Map();
  #turn = 0;

  /** The holder's `data-group` names the group. Parameters that start with its `data-first` go to the top. */
  constructor(link, holder) {
    const { group = "", first = "" } = holder.dataset;
    [this.#link, this.#holder, this.#group, this.#first] = [link, holder, group, first];
  }

  show(group) {
    if (group === this.#group) return;
    this.#group = group;
    this.#rows.clear();
    this.#holder.replaceChildren();
    this.refresh();
  }

  async refresh() {
    const turn = ++this.#turn, group = this.#group;
    if (!group) return;
    const all = await this.#link.get(`parameters/${group}`).catch(() => null);
    if (turn !== this.#turn) return;
    if (!all) return void setTimeout(() => turn === this.#turn && this.#link.up && this.refresh(), 2000);
    const before = JSON.stringify(this.values), rank = ({ name, fixed }) => (fixed ? 2 : 0) + (name.startsWith(this.#first) ? 0 : 1);
    this.values = Object.fromEntries(all.map(({ name, value }) => [name, value]));
    for (const parameter of all.sort((a, b) => rank(a) - rank(b))) {
      if (!this.#rows.has(parameter.name)) this.#rows.set(parameter.name, this.#row(group, parameter));
      this.#rows.get(parameter.name)(parameter.value);
    }
    if (before !== JSON.stringify(this.values)) this.onchange();
  }

  /** Adds a row, and returns the function that shows a value in it. */
  #row(group, { name, unit, range, choices, doc, fixed, default: usual }) {
    const key = `${group}.${name}`, isFlag = typeof usual === "boolean", isNumber = typeof usual === "number";
    /** @type {any} */
    const input = choices.length
      ? element("select", {}, ...choices.map((choice) => element("option", {}, choice)))
      : element("input", { type: isFlag ? "checkbox" : "text", autocomplete: "off", enterKeyHint: "send" });
    Object.assign(input, { id: key, disabled: fixed });
    const brief = (value) => String(isNumber ? +value.toPrecision(6) : value);
    const bounds = range.replace(/^at least (\S+) and at most/, "$1 to");
    const facts = [!choices.length && bounds, usual !== "" && `default ${brief(usual)}`, fixed && "set at launch"];
    const label = element("label", { htmlFor: key }, element("b", {}, name), element("small", {}, facts.filter(Boolean).join(" · ")));
    const refusal = element("p", { className: "error", hidden: true });
    const help = element("p", { className: "hint" }, doc.replaceAll("`", ""));
    const row = element("div", { className: "parameter" }, label, input, element("small", {}, unit), help, refusal);
    this.#holder.append(row);

    let typing = false;
    const display = (value) => {
      row.classList.toggle("changed", value !== usual);
      if (isFlag) input.checked = value;
      else if (!typing) input.value = brief(value);
    };
    input.oninput = () => (typing = true);
    input.onblur = () => (typing = false);
    input.onchange = async () => {
      typing = false;
      const value = isFlag ? input.checked : isNumber ? typed(input.value) : input.value;
      try {
        toast(await this.#link.command("set_parameter", { key, value }));
        refusal.hidden = true;
      } catch (error) {
        Object.assign(refusal, { hidden: false, textContent: `Not changed: ${error.message}` });
        if (group === this.#group) display(this.values[name]);
      }
      this.refresh();
    };
    return display;
  }
}
