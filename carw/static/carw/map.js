// A map in miles, which pans and zooms. It needs no tile server.
import { byId, data, svg } from "./dom.js";

const SHAPES = {
  good: "M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
  thin: "M0-5 5 0 0 5-5 0z",
  over: "M0-6 6 5-6 5z",
};
const chart = data("chart");
const map = byId("map");
const world = svg(map, "g");
const reach = svg(world, "g");
const pins = []; // these keep their size on the screen
let view;

const line = ([x1, y1], [x2, y2], kind) => svg(world, "line", { x1, y1, x2, y2, class: kind });

function pin({ at, name, url }) {
  const group = svg(world, "g");
  svg(group, "title", {}, name);
  if (url) group.addEventListener("click", () => dragged || location.assign(url));
  pins.push([group, at]);
  return group;
}

for (const { at, reach: r } of chart.offices) if (r) svg(reach, "circle", { cx: at[0], cy: at[1], r, class: "reach" });
for (const station of chart.stations) if (station.office) line(station.at, station.office, "loop");
for (const link of chart.links) line(...link.ends, link.standby ? "link dashed" : "link");
for (const station of chart.stations) {
  svg(pin(station), "path", { d: SHAPES[station.margin] ?? SHAPES.good, class: station.margin });
}
for (const office of chart.offices) {
  const group = pin(office);
  const tentative = office.new || (chart.to_scale && !office.placed);
  svg(group, "rect", { x: -5, y: -5, width: 10, height: 10, class: tentative ? "office dashed" : "office" });
  svg(group, "text", { x: 9, y: 4 }, office.name);
}

// `view` is the point in the middle, and pixels to the mile.
function show(next) {
  const rescaled = next.scale !== view?.scale;
  const { x, y, scale } = (view = next);
  const { width, height } = map.getBoundingClientRect();
  world.setAttribute("transform", `translate(${width / 2} ${height / 2}) scale(${scale}) translate(${-x} ${-y})`);
  if (rescaled) for (const [group, at] of pins) group.setAttribute("transform", `translate(${at}) scale(${1 / scale})`);
  const inSight = ({ at }) => Math.abs(at[0] - x) * scale < width / 2 && Math.abs(at[1] - y) * scale < height / 2;
  map.classList.toggle("crowded", chart.offices.filter(inSight).length > 80);
  if (chart.to_scale) byId("scale").textContent = `The view is ${(width / scale).toFixed(1)} miles across.`;
}

function showAll() {
  const [x, y, across, down] = chart.box;
  const { width, height } = map.getBoundingClientRect();
  show({ x: x + across / 2, y: y + down / 2, scale: Math.min(width / across, height / down) });
}

const pan = (right, down) => show({ ...view, x: view.x + right / view.scale, y: view.y + down / view.scale });

// Keeps in place the point that is so many pixels right of and below the middle.
function zoom(factor, right = 0, down = 0) {
  const shift = (1 - 1 / factor) / view.scale;
  show({ x: view.x + right * shift, y: view.y + down * shift, scale: view.scale * factor });
}

let grip;
let dragged = false;
map.addEventListener("pointerdown", (event) => ([grip, dragged] = [event, false]));
addEventListener("pointerup", () => (grip = null));
addEventListener("pointermove", (event) => {
  if (event.pointerId !== grip?.pointerId) return;
  pan(grip.clientX - event.clientX, grip.clientY - event.clientY);
  [grip, dragged] = [event, true];
});
map.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    const box = map.getBoundingClientRect();
    zoom(event.deltaY < 0 ? 1.25 : 0.8, event.clientX - box.x - box.width / 2, event.clientY - box.y - box.height / 2);
  },
  { passive: false },
);
map.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: [-60, 0], ArrowRight: [60, 0], ArrowUp: [0, -60], ArrowDown: [0, 60] }[event.key];
  const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
  if (step) pan(...step);
  if (factor) zoom(factor);
  if (step || factor) event.preventDefault();
});
byId("zoom-in").onclick = () => zoom(1.5);
byId("zoom-out").onclick = () => zoom(1 / 1.5);
byId("zoom-all").onclick = showAll;
byId("reach").checked = chart.offices.length < 50;
byId("reach").onchange = () => reach.setAttribute("display", byId("reach").checked ? "inline" : "none");
byId("reach").onchange();
addEventListener("resize", () => show(view));
showAll();
