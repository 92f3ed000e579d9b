// Plays the events of the Python simulator against a clock. It knows no rule of the plant.
//
// Whatever the user does becomes a step at the present moment. The whole script is then simulated
// again; the simulator is deterministic, so the past comes back the same and only the future changes.
import { ask } from "./connection.js";
import { byId, say } from "./dom.js";

export class Player {
  // `request(steps)` gives the body to post; `loaded(answer)` and `changed(where)` draw,
  // and `ticked()` is called on every frame.
  constructor(url, { request, loaded, changed, paused, ticked }) {
    Object.assign(this, { url, request, loaded, changed, paused, ticked });
    this.steps = [];
    this.events = [];
    this.state = new Map();
    this.times = new Map();
    this.now = this.end = this.cursor = this.waiting = 0;
    this.queue = Promise.resolve();
    byId("play").onclick = () => this.run(!this.playing);
    byId("scrub").oninput = (event) => this.seek(Number(event.target.value));
    byId("reset").onclick = () => {
      this.steps = [];
      this.run(false);
      this.seek(0);
      this.refresh();
    };
    requestAnimationFrame((time) => this.frame(time));
  }

  get(where, what) {
    return this.state.get(where)?.[what];
  }

  // When that last changed.
  since(where, what) {
    return this.times.get(`${where} ${what}`);
  }

  // Acting after scrubbing back gives up the steps that came later.
  act(step) {
    const at = Math.floor(this.now) / 1000;
    this.steps = [...this.steps.filter((earlier) => earlier.at <= at), { at, ...step }];
    this.run(true);
    this.refresh();
  }

  refresh() {
    this.waiting += 1; // the clock stands still meanwhile, so nothing is missed
    this.queue = this.queue.then(async () => {
      try {
        await this.simulate();
        byId("failure").hidden = true;
      } catch (error) {
        byId("failure").textContent = `The simulation could not be run. ${error.message}`;
        byId("failure").hidden = false;
        this.steps.pop();
      }
      this.waiting -= 1;
    });
  }

  async simulate() {
    const asked = JSON.stringify(this.request(this.steps));
    const response = await ask(this.url, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: asked,
    });
    const answer = await response.json();
    if (!response.ok) throw new Error(answer.errors[0].message);
    if (asked !== JSON.stringify(this.request(this.steps))) return; // a later answer is on its way
    this.events = answer.events;
    const last = answer.seconds * 1000 || (this.events.at(-1)?.[0] ?? 0) + 500;
    this.end = this.steps.length ? Math.max(last, this.now) : 0;
    byId("scrub").max = this.end;
    byId("play").disabled = !this.end;
    this.loaded?.(answer);
    this.seek(this.now, true);
  }

  run(playing) {
    this.playing = playing;
    say(byId("play"), playing ? "Pause" : "Play");
    this.paused?.();
  }

  frame(time) {
    const elapsed = Math.min(time - (this.lastFrame ?? time), 250);
    this.lastFrame = time;
    if (this.playing && !this.waiting) {
      this.seek(Math.min(this.now + elapsed * byId("speed").value, this.end));
      if (this.now >= this.end) this.run(false);
    }
    this.ticked?.();
    requestAnimationFrame((next) => this.frame(next));
  }

  seek(to, afresh = false) {
    const touched = new Set();
    if (afresh || to < this.now) {
      for (const where of this.state.keys()) touched.add(where);
      this.state.clear();
      this.cursor = 0;
    }
    for (; this.events[this.cursor]?.[0] <= to; this.cursor += 1) {
      const [at, where, what, value] = this.events[this.cursor];
      if (!this.state.has(where)) this.state.set(where, {});
      const facts = this.state.get(where);
      facts[what] = what === "add" ? [...(facts.add ?? []), value] : value;
      this.times.set(`${where} ${what}`, at);
      touched.add(where);
    }
    this.now = to;
    byId("scrub").value = to;
    say(byId("clock"), `${(to / 1000).toFixed(1)} s`);
    if (touched.size || afresh) this.changed(touched);
  }
}
