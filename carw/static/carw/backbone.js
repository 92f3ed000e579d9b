// The drawing of offices and links, over which an alert is seen to spread.
import { say, svg } from "./dom.js";

export const LAMPS = ["PD", "WD", "TST", "RCO"];
const [COLUMN, WIDTH, HEIGHT, MARGIN] = [150, 108, 38, 18];
const [CLOSE_ROW, AIRY_ROW, FEW_ROWS] = [50, 76, 6];
const LEAST_SCALE = 0.55; // under which it scrolls, and does not shrink
const MOST_SCALE = 1.7;
const STAGGER = 140; // milliseconds from one column to the next, for the eye alone

export class Backbone {
  constructor(picture, layout, { openOffice, pressLink }) {
    this.offices = new Map(layout.offices.map((office) => [office.code, office]));
    this.links = layout.links;
    const extent = (axis) => Math.max(...layout.offices.map((office) => office.place[axis]));
    const row = extent(1) < FEW_ROWS ? AIRY_ROW : CLOSE_ROW;
    for (const office of layout.offices) {
      office.middle = [office.place[0] * COLUMN + WIDTH / 2 + MARGIN, office.place[1] * row + HEIGHT / 2 + MARGIN];
    }
    const width = extent(0) * COLUMN + WIDTH + 2 * MARGIN;
    const height = extent(1) * row + HEIGHT + 2 * MARGIN;
    picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
    new ResizeObserver(() => fit(picture, width, height)).observe(picture.parentNode);
    for (const link of this.links) this.drawLink(picture, link, pressLink);
    for (const office of layout.offices) {
      const hasDial = layout.dials.some((dial) => dial.office === office.code);
      drawOffice(picture, office, hasDial).onclick = () => openOffice(office.code);
    }
  }

  drawLink(picture, link, pressLink) {
    const ends = [link.source, link.target].map((code) => this.offices.get(code).middle);
    const [[x1, y1], [x2, y2]] = [...ends].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
    const isBranch = !link.standby && x2 - x1 === COLUMN;
    const curve = `M${x1} ${y1}Q${(x1 + x2) / 2 + 70} ${(y1 + y2) / 2 + 45} ${x2} ${y2}`;
    link.node = svg(picture, "g", { class: link.standby ? "standby" : "", "data-link": link.name });
    link.node.style.setProperty("--late", `${Math.floor(x1 / COLUMN) * STAGGER + STAGGER / 2}ms`);
    const kind = `${link.two_way ? "two-way" : "one-way"}${link.standby ? ", standby" : ""}`;
    svg(link.node, "title", {}, `${link.name}, ${kind}`);
    svg(link.node, "path", { d: isBranch ? `M${x1} ${y1}V${y2}H${x2}` : curve, class: "wire" });
    if (link.standby) return;
    svg(link.node, "path", { d: isBranch ? `M${x1 + WIDTH / 2} ${y2}H${x2 - WIDTH / 2}` : curve, class: "grip" });
    link.arrow = link.two_way ? "↔" : ends[0][0] <= ends[1][0] ? "→" : "←";
    link.label = svg(link.node, "text", { x: x2 - COLUMN / 2, y: y2 - 6 }, link.arrow);
    link.node.onclick = () => pressLink(link.name);
  }

  mark(code) {
    for (const office of this.offices.values()) office.node.classList.toggle("open", office.code === code);
  }

  showOffice(player, code) {
    const office = this.offices.get(code);
    if (!office) return;
    const units = office.units.map((name) => `${code}/${name}`);
    const signal = units.map((unit) => player.get(unit, "signal")).find(Boolean);
    const lamps = LAMPS.filter((lamp) => units.some((unit) => player.get(unit, lamp)));
    const isAlarmed = !signal && player.get(code, "alarms")?.length; // every signal raises one
    const marks = [signal && `▶ ${signal}`, ...lamps, office.dead && "dead"].filter(Boolean).join(" ");
    say(office.label, `${marks || atRest(office)}${isAlarmed ? " ⚠" : ""}`);
    office.node.classList.toggle("ringing", Boolean(signal));
    office.node.classList.toggle("primed", lamps.includes("PD"));
  }

  // `pulsing` are the links that carry a digit now. One stays lit while the offices at both ends ring.
  showLinks(player, pulsing) {
    const rings = (code) => this.offices.get(code).node.classList.contains("ringing");
    for (const link of this.links) {
      const isCut = Boolean(player.get(link.name, "cut"));
      link.node.classList.toggle("cut", isCut);
      link.node.classList.toggle("pulsing", pulsing.includes(link.name));
      link.node.classList.toggle("carried", !link.standby && rings(link.source) && rings(link.target));
      if (link.label) say(link.label, isCut ? "✕ cut" : link.arrow);
    }
  }
}

const atRest = ({ stations }) => `${stations} station${stations === 1 ? "" : "s"}`;

function drawOffice(picture, office, hasDial) {
  const [x, y] = office.middle;
  const box = { x: x - WIDTH / 2, y: y - HEIGHT / 2, width: WIDTH, height: HEIGHT, rx: 4 };
  office.node = svg(picture, "g", { "data-office": office.code });
  office.node.style.setProperty("--late", `${office.place[0] * STAGGER}ms`);
  svg(office.node, "title", {}, `${office.code} ${office.name}`);
  svg(office.node, "rect", { ...box, class: "halo" });
  svg(office.node, "rect", box);
  const code = svg(office.node, "text", { x, y: y - 3, class: "code" }, `${hasDial ? "◎ " : ""}${office.code}`);
  if (office.code.length > 10) code.setAttribute("font-size", 120 / office.code.length);
  office.label = svg(office.node, "text", { x, y: y + 12, class: "says" }, atRest(office));
  return office.node;
}

function fit(picture, width, height) {
  const room = picture.parentNode;
  const whole = Math.min(room.offsetWidth / width, room.offsetHeight / height, MOST_SCALE);
  const scale = whole < LEAST_SCALE ? 0.85 : whole;
  picture.classList.toggle("fits", scale === whole);
  picture.setAttribute("width", width * scale);
  picture.setAttribute("height", height * scale);
}
