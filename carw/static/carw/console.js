// The console: the stage, with its controls, and every set and relay of the open office.
import { LAMPS } from "./backbone.js";
import { byId, html, say } from "./dom.js";
import { Stage } from "./stage.js";

const RELAYS = "L L1 RA RA1 LC LD LE P1 P2 P3 P4 P5 P6 Y B R W TR TR1 RL".split(" ");
const LEADS = { odd: "odd lines", even: "even lines", siren: "siren lines" };
const MARKS = { indicator: ["1", "2", "3", "4", "♪"], bell: ["♪"], relay: ["siren"] };
let stage;
let bay = [];
let drawn;

function drawChips(parent, label, names) {
  const list = html(parent, "ul", { class: "relays", "aria-label": label });
  return new Map(names.map((name) => [name, html(list, "li", {}, name)]));
}

function drawSet(list, set) {
  const button = html(html(list, "li"), "button", { "data-station": set.name, title: set.line });
  html(button, "b", {}, set.customer);
  html(button, "small", {}, set.name);
  const lamps = html(button, "span", { class: "lamps" });
  button.onclick = () => stage.choose(set.name);
  const marks = MARKS[set.has_lamps ? "indicator" : set.apparatus];
  return { ...set, button, marks: marks.map((mark) => html(lamps, "span", {}, mark)) };
}

function drawUnit(unit) {
  const sides = html(byId("sets"), "div", { class: "sides" });
  const sets = Object.entries(LEADS).flatMap(([lead, heading]) => {
    const own = unit.sets.filter((set) => set.lead === lead);
    if (!own.length) return [];
    const side = html(sides, "div");
    html(side, "h3", {}, `Unit ${unit.name}, ${heading}`);
    const list = html(side, "ul", { class: "sets" });
    return own.map((set) => drawSet(list, set));
  });
  const section = html(byId("units"), "section");
  const title = html(section, "h3");
  return { sets, title, lamps: drawChips(section, "Lamps", LAMPS), relays: drawChips(section, "Relays", RELAYS) };
}

// Only for another office, so that a button keeps the focus while digits are dialled.
function drawBay(units) {
  const plan = JSON.stringify(units);
  if (plan === drawn) return;
  drawn = plan;
  byId("office").value = stage.opened;
  say(byId("bay-title"), `Stations of ${stage.opened}`);
  byId("sets").replaceChildren();
  byId("units").replaceChildren();
  bay = units.map(drawUnit);
}

function showUnit(unit, { sets, title, lamps, relays }) {
  const get = (what) => stage.player.get(unit.where, what);
  const signal = get("signal") ? `signal ${get("signal")}, ${stage.layout.names[get("signal")]}` : "no signal";
  say(title, `Unit ${unit.name}, type ${unit.type}: ${signal}`);
  const operated = get("relays") ?? ["L"];
  for (const [name, chip] of relays) chip.classList.toggle("on", operated.includes(name));
  for (const [name, chip] of lamps) chip.classList.toggle("on", Boolean(get(name)));
  for (const set of sets) {
    const [rings, lamp] = stage.responseOf(unit, set);
    set.marks.forEach((mark, index) => {
      mark.classList.toggle("on", index === set.marks.length - 1 ? Boolean(rings) : index + 1 === lamp);
    });
    set.button.ariaCurrent = set.name === byId("set").dataset.name;
  }
}

function showBay() {
  stage.units.forEach((unit, number) => showUnit(unit, bay[number]));
  const alarms = (stage.player.get(stage.opened, "alarms") ?? []).map((alarm) => stage.layout.alarms[alarm]);
  say(byId("alarms"), alarms.length ? `⚠ ${alarms.join(". ")}.` : "No alarm.");
  byId("rco").ariaPressed = stage.units.some((unit) => stage.player.get(unit.where, "RCO"));
}

if (byId("stage")) {
  stage = new Stage({ origin: () => byId("origin").value, loaded: drawBay, changed: showBay });
  const act = (action, value) => stage.player.act({ action, target: stage.opened, value });
  byId("office").onchange = ({ target }) => stage.open(target.value);
  byId("shown").onchange = ({ target }) => target.value && stage.choose(target.value);
  byId("cut")?.addEventListener("click", () => byId("link").value && stage.cutOrMend(byId("link").value));
  byId("release").onclick = () => act("release");
  byId("rco").onclick = () => act("rco", Number(byId("rco").ariaPressed !== "true"));
}
