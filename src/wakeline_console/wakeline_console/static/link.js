// The page's link to the console: news, commands and uploads, and finding the way back.

const OLD = 2000; // ms without news after which the link counts as lost
const GIVE_UP = 6000; // and after which a new connection is tried
const RETRY = 700;
const REPLY = 10000;

export class Link {
  #token = sessionStorage.getItem("token") ?? "";
  #socket = null;
  #attempt = 0;
  #clock = undefined;
  #cursors = {};
  #heard = -Infinity;
  #tried = 0;
  #replies = new Map();
  #lastId = 0;
  #page = crypto.getRandomValues(new Uint32Array(2)).join("-");
  #on;
  locked = false;

  /** `on` has the functions `about`, `news`, `lost`, and `locked` for when the token is refused. */
  constructor(on) {
    this.#on = on;
  }

  get up() {
    return this.#socket?.readyState === WebSocket.OPEN && performance.now() - this.#heard < OLD;
  }

  open() {
    this.connect();
    setInterval(() => {
      const silence = performance.now() - Math.max(this.#heard, this.#tried);
      if (!this.locked && silence > (this.#socket === false ? RETRY : GIVE_UP)) this.connect();
    }, 250);
  }

  useToken(token) {
    this.#token = token;
    sessionStorage.setItem("token", token);
  }

  async connect() {
    this.#drop();
    const attempt = ++this.#attempt;
    [this.#socket, this.#tried, this.locked] = [null, performance.now(), false];
    try {
      if (!/^[\w.~-]*$/.test(this.#token)) throw Object.assign(new Error(), { status: 401 });
      const about = await this.get("about", AbortSignal.timeout(GIVE_UP));
      if (attempt !== this.#attempt) return;
      this.#on.about(about);
      this.#listen();
    } catch (error) {
      if (attempt !== this.#attempt) return;
      [this.#socket, this.locked] = [false, error.status === 401];
      if (this.locked) this.#on.locked(this.#token !== "");
    }
  }

  /** Resolves to the vehicle's answer. Nothing is kept to be sent later. */
  command(command, fields = {}) {
    return new Promise((resolve, reject) => {
      if (this.#socket?.readyState !== WebSocket.OPEN) throw new Error("the link is down");
      const id = ++this.#lastId;
      const timer = setTimeout(() => settle({ error: "no answer came; check the state" }), REPLY);
      const settle = ({ message = "", error }) => {
        clearTimeout(timer);
        this.#replies.delete(id);
        if (error === undefined) resolve(message);
        else reject(new Error(error));
      };
      this.#replies.set(id, settle);
      this.#socket.send(JSON.stringify({ id, command, clock: this.#clock, ...fields }));
    });
  }

  /** Shares of the vehicle's limits, or null to let go. */
  stick(stick) {
    const open = this.#socket?.readyState === WebSocket.OPEN && this.#clock !== undefined;
    if (open) this.#socket.send(JSON.stringify({ stick, clock: this.#clock }));
  }

  /** By two ways at once. Resolves when either is confirmed. */
  emergencyStop() {
    const posted = this.post("emergency_stop", undefined, AbortSignal.timeout(3000));
    return Promise.any([this.command("emergency_stop"), posted]);
  }

  get(path, signal) {
    return this.#fetch(path, { signal });
  }

  post(path, body, signal) {
    return this.#fetch(path, { method: "POST", body, signal });
  }

  /** Resolves to a Blob for a file, and otherwise to the data. */
  async #fetch(path, options) {
    const headers = { "Wakeline-Page": this.#page, ...(this.#token ? { Authorization: `Bearer ${this.#token}` } : {}) };
    const response = await fetch(`api/${path}`, { headers, ...options }).catch(() => {
      throw new Error("the console cannot be reached, or the file cannot be read; try again");
    });
    if (response.ok) return response.headers.get("Content-Type") === "application/octet-stream" ? response.blob() : response.json();
    const { error } = await response.json().catch(() => ({ error: response.statusText }));
    throw Object.assign(new Error(error), { status: response.status });
  }

  #listen() {
    const url = new URL("api/live", location.href.replace(/^http/, "ws"));
    const socket = new WebSocket(url, ["wakeline", ...(this.#token ? [`token.${this.#token}`] : [])]);
    const ask = () => socket.send(JSON.stringify({ clock: this.#clock, cursors: this.#cursors }));
    [this.#socket, this.#clock] = [socket, undefined];
    socket.onopen = ask;
    socket.onclose = () => this.#drop();
    socket.onmessage = ({ data }) => {
      const message = JSON.parse(data);
      if ("reply" in message) return this.#replies.get(message.reply)?.(message);
      const restarted = message.cursors.session !== this.#cursors.session;
      [this.#clock, this.#cursors, this.#heard] = [message.clock, message.cursors, performance.now()];
      this.#on.news({ ...message, restarted });
      ask(); // This is also the heartbeat.
    };
  }

  #drop() {
    if (!this.#socket) return;
    this.#socket.onopen = this.#socket.onclose = this.#socket.onmessage = null;
    this.#socket.close();
    this.#socket = false;
    for (const settle of this.#replies.values()) settle({ error: "the link dropped; check the state" });
    this.#on.lost();
  }
}
