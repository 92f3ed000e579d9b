// The dial, the backbone and one station's set, showing what the player has reached.
import { Backbone } from "./backbone.js";
import { ask } from "./connection.js";
import { Dial } from "./dial.js";
import { all, byId, data, say } from "./dom.js";
import { Player } from "./player.js";
import { sound } from "./sound.js";

const still = matchMedia("(prefers-reduced-motion: reduce)");

export class Stage {
  // `origin()` names the dial to use. `loaded(units)` and `changed()` let a page show more.
  constructor({ origin, loaded, changed } = {}) {
    Object.assign(this, { origin, loaded, changed, units: [] });
    this.layout = data("layout");
    this.opened = byId("set").dataset.servedFrom ?? this.layout.dials[0]?.office ?? this.layout.offices[0].code;
    this.backbone = new Backbone(byId("backbone"), this.layout, {
      openOffice: (code) => this.open(code),
      pressLink: (name) => this.cutOrMend(name),
    });
    this.player = new Player(byId("stage").dataset.play, {
      request: (steps) => ({ steps, watched: this.opened }),
      loaded: (answer) => this.take(answer.units),
      changed: (touched) => this.show(touched),
      paused: () => this.showSet(),
      ticked: () => this.turnWheel(),
    });
    this.dial = new Dial(document.querySelector(".dial"), {
      letGo: (value) => this.player.act({ action: "dial", target: this.dialledFrom(), value }),
      isBusy: () => this.player.waiting || (this.player.playing && this.sending()),
    });
    byId("sound").addEventListener("change", () => this.showSet());
    byId("reset").addEventListener("click", () => this.dial.forget());
    addEventListener("keydown", (event) => this.onKey(event));
    this.open(this.opened);
  }

  onKey(event) {
    const isTyped = event.target.matches("input:not([type=checkbox], [type=range])");
    if (!/^[0-9]$/.test(event.key) || isTyped || event.repeat || event.ctrlKey || event.altKey || event.metaKey) return;
    event.preventDefault();
    this.dial.dial(Number(event.key));
  }

  dialledFrom() {
    return (this.origin ? this.origin() : this.layout.dials[0]?.name) || this.opened;
  }

  cutOrMend(target) {
    this.player.act({ action: this.player.get(target, "cut") ? "mend" : "cut", target });
  }

  open(code) {
    this.opened = code;
    this.backbone.mark(code);
    this.player.refresh();
  }

  // Show this station's set, and open its office. If the name matches no set or several, say so instead.
  async choose(station) {
    const asked = (this.asked = new URLSearchParams({ drawing: "yes", station }));
    const response = await ask(`${byId("stage").dataset.drawing}?${asked}`).catch(() => null);
    if (!response?.ok) return;
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    if (asked !== this.asked) return;
    // The live region itself stays, or a screen reader would not hear what is put in it.
    byId("unmatched").replaceChildren(...(page.getElementById("unmatched")?.childNodes ?? []));
    if (!page.getElementById("set")) return;
    byId("set").replaceWith(page.getElementById("set"));
    const { customer = "", servedFrom = this.opened } = byId("set").dataset;
    say(byId("set-name"), customer);
    if (servedFrom === this.opened) this.show(new Set());
    else this.open(servedFrom);
  }

  // The units of the open office have come. If the set on show is not among them, one of theirs is.
  take(units) {
    this.units = units.map((unit) => ({ ...unit, where: `${this.opened}/${unit.name}`, held: {} }));
    const sets = units.flatMap((unit) => unit.sets);
    const other = sets.find((set) => set.apparatus === "indicator") ?? sets[0];
    if (other && !this.shown().set) this.choose(other.name);
    this.loaded?.(this.units);
  }

  shown() {
    for (const unit of this.units) {
      const set = unit.sets.find((each) => each.name === byId("set").dataset.name);
      if (set) return { unit, set };
    }
    return {};
  }

  // Whether a set rings now, and which lamp is lit. With reduced motion, steadily until its signal ends.
  responseOf(unit, set) {
    const get = (what) => this.player.get(unit.where, what);
    const signal = get("signal");
    unit.held[set.lead] = get(set.lead) || (unit.held[set.lead] === signal && !get("RCO") && signal);
    return set.responses[still.matches ? unit.held[set.lead] : get(set.lead)] ?? [];
  }

  // The digit that is going out now: its value, when it began, and its route.
  sending() {
    for (const [where, facts] of this.player.state) {
      if (facts.route && facts.digit != null) return { ...facts, began: this.player.since(where, "digit") };
    }
  }

  dialled() {
    return this.player.steps.filter((step) => step.action === "dial" && step.at * 1000 <= this.player.now + 1);
  }

  turnWheel() {
    if (this.player.waiting) return;
    const { digit, began } = this.sending() ?? {};
    this.dial.runBack(digit, this.player.now - began);
  }

  show(touched) {
    const codes = new Set([...touched].map((where) => where.split("/")[0]));
    for (const code of codes) this.backbone.showOffice(this.player, code);
    this.backbone.showLinks(this.player, this.sending()?.route.links ?? []);
    const digits = this.dialled().map((step) => this.dial.markOf(step.value));
    say(byId("dialled"), digits.slice(-3).join(" "));
    this.showSet();
    this.explain();
    this.changed?.();
  }

  showSet() {
    const { unit, set } = this.shown();
    const [rings, lamp] = set ? this.responseOf(unit, set) : [];
    byId("set").classList.toggle("ringing", Boolean(rings));
    for (const tube of all("#set .tube")) tube.classList.toggle("on", Number(tube.dataset.lamp) === lamp);
    const isHeard = set?.responses[this.player.get(unit.where, set.lead)]?.[0];
    const isSiren = set?.apparatus === "relay";
    sound(byId("sound").checked && this.player?.playing, isHeard && !isSiren, isHeard && isSiren);
  }

  explain() {
    const { unit = this.units[0], set } = this.shown();
    const signal = this.player.get(unit?.where, "signal");
    const { outcome, cause = "" } = this.happening(unit, set, signal);
    const customer = set?.customer || set?.name;
    const words = { signal, name: this.layout.names[signal], office: this.opened, customer, cause };
    const caption = byId("captions").content.querySelector(`[data-for=${outcome}]`);
    say(
      byId("caption"),
      caption.textContent.trim().replace(/\{(\w+)\}/g, (_, name) => words[name]),
    );
  }

  // Which caption tells of the present moment, and the cause that the server gives for it.
  happening(unit, set, signal) {
    if (!this.dialled().length) return { outcome: "idle" };
    if (!unit && !this.sending()) return { outcome: "no-unit" };
    const get = (what) => this.player.get(unit?.where, what);
    const took = get("took");
    if (this.sending() || !took) return { outcome: "pulsing" };
    if (signal && took.outcome === "unreached") return { ...took, outcome: "astray" };
    if (signal && ["sending", "primed", "tested"].includes(took.outcome)) return this.ringing(get, set, signal);
    // What the digit began has since run out.
    if (took.outcome === "primed" && !get("PD")) return { outcome: "lapsed" };
    if (!signal && ["sending", "busy"].includes(took.outcome)) return { outcome: "ended" };
    return took;
  }

  // The same, while the unit is sending a signal.
  ringing(get, set, signal) {
    if (get("RCO")) return { outcome: "rco" };
    if (!set) return { outcome: "no-set" };
    if (set.explained[signal]) return set.explained[signal];
    if (set.lead === "siren" && !get("sirens")) return { outcome: "sirens-locked-out" };
    return { outcome: set.has_lamps ? "indicator" : set.apparatus };
  }
}
