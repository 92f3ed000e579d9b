// The console: draws the network, and shows on it what the player has reached.
import { byId, data, html, say, svg } from "./dom.js";
import { Player } from "./player.js";
import { sound } from "./sound.js";

const RELAYS = "L L1 RA RA1 LC LD LE P1 P2 P3 P4 P5 P6 Y B R W TR TR1 RL".split(" ");
const LAMPS = ["PD", "WD", "TST", "RCO"];
const LEADS = { odd: "Odd lines", even: "Even lines", siren: "Siren lines" };
const [COLUMN, ROW, WIDTH, HEIGHT] = [168, 48, 112, 36];
const still = matchMedia("(prefers-reduced-motion: reduce)");
const layout = data("layout");
const offices = new Map(layout.offices.map((office) => [office.code, office]));
const links = new Map(layout.links.map((link) => [link.name, link]));
let bay = [];
let player;

const opened = () => byId("office").value;
const unitsOf = (code) => offices.get(code).units.map((name) => `${code}/${name}`);
const middle = ({ place }) => [place[0] * COLUMN + WIDTH / 2 + 8, place[1] * ROW + HEIGHT / 2 + 8];

function drawBackbone() {
  const picture = byId("backbone");
  const extent = (axis) => Math.max(...layout.offices.map((office) => office.place[axis])) + 1;
  picture.setAttribute("width", extent(0) * COLUMN - (COLUMN - WIDTH) + 24);
  picture.setAttribute("height", extent(1) * ROW + 16);
  for (const link of links.values()) {
    const ends = [link.source, link.target].map((code) => middle(offices.get(code)));
    const [[x1, y1], [x2, y2]] = [...ends].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
    const branch = !link.standby && x2 - x1 === COLUMN;
    const d = branch ? `M${x1} ${y1}V${y2}H${x2}` : `M${x1} ${y1}Q${(x1 + x2) / 2 + 70} ${(y1 + y2) / 2 + 45} ${x2} ${y2}`;
    link.node = svg(picture, "g", { class: link.standby ? "standby" : "", "data-link": link.name });
    svg(link.node, "title", {}, `${link.name}, ${link.two_way ? "two-way" : "one-way"}${link.standby ? ", standby" : ""}`);
    svg(link.node, "path", { d, class: "wire" });
    if (link.standby) continue;
    svg(link.node, "path", { d: branch ? `M${x1 + WIDTH / 2} ${y2}H${x2 - WIDTH / 2}` : d, class: "grip" });
    link.arrow = link.two_way ? "↔" : ends[0][0] <= ends[1][0] ? "→" : "←";
    link.label = svg(link.node, "text", { x: x2 - COLUMN / 2, y: y2 - 6 }, link.arrow);
    link.node.onclick = () => cutOrMend(link.name);
  }
  for (const office of offices.values()) {
    const [x, y] = middle(office);
    office.node = svg(picture, "g", { "data-office": office.code });
    svg(office.node, "rect", { x: x - WIDTH / 2, y: y - HEIGHT / 2, width: WIDTH, height: HEIGHT, rx: 3 });
    const dial = layout.dials.some((each) => each.office === office.code) ? "◎ " : "";
    const code = svg(office.node, "text", { x, y: y - 4, class: "code" }, dial + office.code);
    if (office.code.length > 12) code.setAttribute("font-size", 140 / office.code.length);
    office.label = svg(office.node, "text", { x, y: y + 12 });
    office.node.onclick = () => open(office.code);
  }
}

function drawBay({ units }) {
  byId("units").replaceChildren();
  const chips = (parent, label, names) => {
    const list = html(parent, "ul", { class: "relays", "aria-label": label });
    return new Map(names.map((name) => [name, html(list, "li", {}, name)]));
  };
  bay = units.map((unit) => {
    const section = html(byId("units"), "section");
    const title = html(section, "h2");
    const lamps = chips(section, "Lamps", LAMPS);
    const relays = chips(section, "Relays", RELAYS);
    const sides = html(section, "div", { class: "sides" });
    const sets = Object.entries(LEADS).flatMap(([lead, heading]) => {
      const own = unit.sets.filter((set) => set.lead === lead);
      if (!own.length) return [];
      const side = html(sides, "div");
      html(side, "h3", {}, heading);
      const list = html(side, "ul", { class: "sets" });
      return own.map((set) => {
        const entry = html(list, "li", { "data-station": set.name, title: set.line }, set.name);
        const row = html(entry, "div", { class: "lamps" });
        const marks = set.apparatus === "indicator" ? ["1", "2", "3", "4", "♪"] : [set.apparatus === "relay" ? "siren" : "♪"];
        return { ...set, marks: marks.map((mark) => html(row, "span", {}, mark)) };
      });
    });
    return { ...unit, where: `${opened()}/${unit.name}`, title, lamps, relays, sets };
  });
}

function showOffice(code) {
  const office = offices.get(code);
  const units = unitsOf(code);
  const signal = units.map((unit) => player.get(unit, "signal")).find(Boolean);
  const lamps = LAMPS.filter((lamp) => units.some((unit) => player.get(unit, lamp)));
  const alarmed = player.get(code, "alarms")?.length;
  say(office.label, [signal && `▶ ${signal}`, ...lamps, alarmed && "⚠", office.dead && "dead"].filter(Boolean).join(" "));
  office.node.classList.toggle("ringing", Boolean(signal));
}

function showLinks() {
  const pulsing = new Set();
  let digit;
  for (const facts of player.state.values()) {
    if (!facts.route || facts.digit == null) continue;
    digit = facts.digit;
    if (still.matches || facts.pulse) for (const name of facts.route.links) pulsing.add(name);
  }
  for (const link of links.values()) {
    const cut = Boolean(player.get(link.name, "cut"));
    link.node.classList.toggle("cut", cut);
    link.node.classList.toggle("pulsing", pulsing.has(link.name));
    if (link.label) say(link.label, cut ? "✕ cut" : link.arrow);
  }
  for (const hole of document.querySelectorAll("[data-digit]")) {
    hole.classList.toggle("turning", Number(hole.dataset.digit) === digit);
  }
}

function showBay() {
  const heard = { bell: false, siren: false };
  for (const unit of bay) {
    const signal = player.get(unit.where, "signal");
    say(unit.title, `Unit ${unit.name}, type ${unit.type}: ${signal ? `signal ${signal}, ${layout.names[signal]}` : "no signal"}`);
    const operated = player.get(unit.where, "relays") ?? ["L"];
    for (const [name, chip] of unit.relays) chip.classList.toggle("on", operated.includes(name));
    for (const [name, chip] of unit.lamps) chip.classList.toggle("on", Boolean(player.get(unit.where, name)));
    // With reduced motion, a lead that has been rung is shown steadily until its signal ends.
    unit.held = Object.fromEntries(Object.keys(LEADS).map((lead) => {
      const now = player.get(unit.where, lead);
      return [lead, now || (unit.held?.[lead] === signal && !player.get(unit.where, "RCO") && signal)];
    }));
    for (const set of unit.sets) {
      const live = player.get(unit.where, set.lead);
      const [rings, lamp] = set.responses[still.matches ? unit.held[set.lead] : live] ?? [];
      set.marks.forEach((mark, index) => {
        mark.classList.toggle("on", index === set.marks.length - 1 ? Boolean(rings) : index + 1 === lamp);
      });
      if (set.responses[live]?.[0]) heard[set.apparatus === "relay" ? "siren" : "bell"] = true;
    }
  }
  sound(byId("sound").checked && player.playing, heard.bell, heard.siren);
  const alarms = (player.get(opened(), "alarms") ?? []).map((alarm) => layout.alarms[alarm]);
  say(byId("alarms"), alarms.length ? `⚠ ${alarms.join(". ")}.` : "No alarm.");
  byId("rco").setAttribute("aria-pressed", unitsOf(opened()).some((unit) => player.get(unit, "RCO")));
}

function changed(touched) {
  const codes = new Set([...touched].map((where) => where.split("/")[0]));
  for (const code of codes) if (offices.has(code)) showOffice(code);
  showLinks();
  showBay();
  const past = player.steps.filter((step) => step.action === "dial" && step.at * 1000 <= player.now + 1);
  say(byId("dialled"), past.slice(-6).map((step) => step.value).join(" "));
}

function open(code) {
  byId("office").value = code;
  for (const office of offices.values()) office.node.classList.toggle("open", office.code === code);
  player.refresh();
}

const dial = (value) => player.act({ action: "dial", target: byId("origin").value || opened(), value });
const cutOrMend = (target) => target && player.act({ action: player.get(target, "cut") ? "mend" : "cut", target });

if (byId("console")) {
  drawBackbone();
  player = new Player(byId("console").dataset.play, {
    request: (steps) => ({ steps, watched: opened() }),
    loaded: drawBay,
    changed,
    paused: showBay,
  });
  for (const hole of document.querySelectorAll("[data-digit]")) hole.onclick = () => dial(Number(hole.dataset.digit));
  document.addEventListener("keydown", (event) => {
    const typing = event.target.matches("input[type=search], input[type=text]");
    if (/^[0-9]$/.test(event.key) && !typing && !event.repeat && !event.ctrlKey && !event.altKey && !event.metaKey) {
      event.preventDefault();
      dial(Number(event.key));
    }
  });
  byId("office").onchange = () => open(opened());
  byId("cut").onclick = () => cutOrMend(byId("link").value);
  byId("release").onclick = () => player.act({ action: "release", target: opened() });
  byId("rco").onclick = () => {
    player.act({ action: "rco", target: opened(), value: Number(byId("rco").ariaPressed !== "true") });
  };
  byId("sound").onchange = showBay;
  open(layout.dials[0]?.office ?? opened());
}
