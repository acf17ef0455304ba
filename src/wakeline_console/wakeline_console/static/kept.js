// What outlasts a reload, in the browser's own storage: a drawing, or a file with its bytes.
// Each tab has its own, and a new tab begins with the latest of any.

import { toast } from "./page.js";

const VERSION = 1;
const LARGEST_FILE = 2 ** 21;

export class Kept {
  #key;
  #turn = 0;
  #warned = false;

  constructor(key) {
    this.#key = `wakeline ${key}`;
  }

  /** What was kept, or null. A `body` is a Blob again. */
  read() {
    try {
      const { version, bytes, ...value } = JSON.parse(sessionStorage.getItem(this.#key) ?? localStorage.getItem(this.#key));
      if (version !== VERSION) return null;
      return bytes ? { ...value, body: new Blob([Uint8Array.from(atob(bytes), (c) => c.charCodeAt(0))]) } : value;
    } catch {
      return null;
    }
  }

  /** null forgets it, but not what another tab has kept since. */
  async write(value) {
    const turn = ++this.#turn, { body, ...rest } = value ?? {};
    try {
      if (!value) return this.#forget();
      if (body?.size > LARGEST_FILE) throw new RangeError();
      const bytes = body && btoa(Array.from(new Uint8Array(await body.arrayBuffer()), (b) => String.fromCharCode(b)).join(""));
      const text = JSON.stringify({ version: VERSION, bytes, ...rest });
      if (turn !== this.#turn || text === sessionStorage.getItem(this.#key)) return;
      for (const storage of [sessionStorage, localStorage]) storage.setItem(this.#key, text);
    } catch {
      if (value && !this.#warned) toast("the browser cannot keep this, so it will not outlast a reload");
      this.#warned ||= Boolean(value);
    }
  }

  #forget() {
    if (localStorage.getItem(this.#key) === sessionStorage.getItem(this.#key)) localStorage.removeItem(this.#key);
    sessionStorage.removeItem(this.#key);
  }
}
