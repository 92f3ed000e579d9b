// Pins, clusters of them, and names that keep clear of both and of each other. All in pixels.
import { html } from "./dom.js";

const CLUSTER = 34; // stations nearer to each other than this are drawn as one
const LINE = 14;
const SIZE = 26;

function marker(at, face, title, options) {
  const icon = L.divIcon({ html: face, className: "mark", iconSize: [SIZE, SIZE] });
  return L.marker(at, { icon, title, ...options });
}

export function pin(at, look, title, options = {}) {
  return marker(at, html(document.createElement("div"), "span", { class: `pin ${look}` }), title, options);
}

// A count, beside the pin that the legend explains.
export function clusterPin(at, look, title, text) {
  const face = html(document.createElement("div"), "span", { class: `cluster ${look}` });
  html(face, "span", { class: `pin ${look}` });
  face.append(text);
  return marker(at, face, title, {});
}

// Each station joins the first cluster that is near. The same stations give the same clusters wherever the view is.
export function clusters(map, stations) {
  const cells = new Map();
  const found = [];
  for (const station of stations) {
    const at = map.project(station.point);
    const [column, row] = [Math.floor(at.x / CLUSTER), Math.floor(at.y / CLUSTER)];
    const around = [-1, 0, 1].flatMap((x) => [-1, 0, 1].flatMap((y) => cells.get(`${column + x},${row + y}`) ?? []));
    let cluster = around.find((each) => each.at.distanceTo(at) < CLUSTER);
    if (!cluster) {
      found.push((cluster = { at, point: station.point, members: [] }));
      cells.set(`${column},${row}`, [...(cells.get(`${column},${row}`) ?? []), cluster]);
    }
    cluster.members.push(station);
  }
  return found;
}

// The room on the screen. Whatever asks first has its choice.
export class Room {
  constructor(map, pane) {
    Object.assign(this, { map, pane, taken: [] });
    pane.replaceChildren();
  }

  #box({ x, y }, wide, high) {
    return L.bounds([x - wide / 2, y - high / 2], [x + wide / 2, y + high / 2]);
  }

  #isFree = (box) => !this.taken.some((other) => other.overlaps(box));

  occupy(point, size) {
    this.taken.push(this.#box(this.map.latLngToLayerPoint(point), size, size));
  }

  // Where a cluster is to stand: at its point, or as near as there is room.
  near(point, wide) {
    const at = this.map.latLngToLayerPoint(point);
    const turns = [2, 6, 1, 3, 5, 7, 0, 4].map((eighth) => (eighth * Math.PI) / 4);
    const steps = [12, 24, 36, 48].flatMap((far) => turns.map((turn) => [far * Math.cos(turn), far * Math.sin(turn)]));
    const boxes = [[0, 0], ...steps].map((step) => this.#box(at.add(step), wide, SIZE));
    const free = boxes.find(this.#isFree) ?? boxes[0];
    this.taken.push(free);
    return this.map.layerPointToLatLng(free.getCenter());
  }

  // A name that fits on no side of its pin is left out.
  name(point, text, look = "") {
    const at = this.map.latLngToLayerPoint(point);
    const element = html(this.pane, "span", { class: `name ${look}`, "aria-hidden": true }, text);
    const wide = element.offsetWidth;
    const [aside, above] = [wide / 2 + 11, LINE / 2 + 10];
    const sides = [at.add([aside, 0]), at.add([-aside, 0]), at.add([0, -above]), at.add([0, above])];
    const free = sides.map((middle) => this.#box(middle, wide, LINE)).find(this.#isFree);
    if (!free) return element.remove();
    this.taken.push(free);
    L.DomUtil.setPosition(element, free.min);
  }
}
