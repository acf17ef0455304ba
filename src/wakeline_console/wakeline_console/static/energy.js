// What a mission takes from the battery.

import { $, element, sentence, write } from "./page.js";

/** From calm water to an ordinary day, in the best unit that the console can tell. */
export function energyInWords({ charges, watt_hours: wattHours, learnt }) {
  const [least, most] = charges?.map((share) => Math.round(share * 100)) ?? wattHours.map((each) => Number(each.toPrecision(2)));
  const range = least === most ? most : `${least} to ${most}`;
  if (!charges) return `The mission takes about ${range} Wh, with the way home.`;
  return `The mission takes ${range}% of a battery, with the way home${learnt ? ", by what the vehicle has used" : ""}.`;
}

/** The estimate for the loaded mission, until it has begun. */
export class LoadedEnergy {
  #link;
  #asked = "";

  constructor(link) {
    this.#link = link;
  }

  /** `edition` changes with the route and the parameters. */
  async show(state, status, edition) {
    const wanted = (state === "done" || (["idle", "paused"].includes(state) && !status.progress)) && status.route_id;
    const asked = wanted ? `${edition} ${status.route_id} ${Math.round(status.battery * 50)}` : "";
    if (asked === this.#asked) return;
    this.#asked = asked;
    const energy = wanted ? await this.#link.get("energy").catch(() => null) : null;
    if (asked !== this.#asked) return;
    write("loaded-energy", energy ? energyInWords(energy) : "");
    $("loaded-energy").hidden = !energy;
    $("energy-warning").replaceChildren(...(energy?.warning ? [element("li", {}, sentence(energy.warning))] : []));
  }
}
