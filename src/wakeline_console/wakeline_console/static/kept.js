// What outlasts a reload, in the browser's own storage: a drawing, or a file with its bytes.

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
      const { version, bytes, ...value } = JSON.parse(localStorage.getItem(this.#key));
      if (version !== VERSION) return null;
      return bytes ? { ...value, body: new Blob([Uint8Array.from(atob(bytes), (c) => c.charCodeAt(0))]) } : value;
    } catch {
      return null;
    }
  }

  /** null forgets it. */
  async write(value) {
    const turn = ++this.#turn, { body, ...rest } = value ?? {};
    try {
      localStorage.removeItem(this.#key);
      if (body?.size > LARGEST_FILE) throw new RangeError();
      const bytes = body && btoa(Array.from(new Uint8Array(await body.arrayBuffer()), (b) => String.fromCharCode(b)).join(""));
      if (value && turn === this.#turn) localStorage.setItem(this.#key, JSON.stringify({ version: VERSION, bytes, ...rest }));
    } catch {
      if (value && !this.#warned) toast("the browser cannot keep this, so it will not outlast a reload");
      this.#warned ||= Boolean(value);
    }
  }
}
