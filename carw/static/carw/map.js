// The map of a network or of a plan, on Leaflet.
import { byId, data, html } from "./dom.js";
import { layGround } from "./map_ground.js";
import { clusters, pin, Room } from "./map_marks.js";

const METRES_PER_MILE = 1609.344;
const MOST_NAMED = 80; // with more stations or offices than these in sight, they go without names
const chart = data("chart");
const frame = byId("map");
const siting = byId("offices"); // a plan's form, which makes the plan again
const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
const map = L.map(frame, { maxZoom: 19, zoomSnap: 0.5, zoomAnimation: !still, fadeAnimation: false });
const offices = new Map(chart.offices.map((office) => [office.name, office]));
const drawn = L.layerGroup().addTo(map);
const chosen = L.layerGroup().addTo(map);
const names = map.createPane("names");
names.classList.add("leaflet-zoom-hide");
names.style.zIndex = 620;
map.attributionControl.setPrefix("Leaflet");

function showAll() {
  const points = [...chart.offices, ...chart.stations].map((each) => each.point);
  if (points.length) map.fitBounds(points, { padding: [40, 40], maxZoom: 15, animate: false });
  else map.setView([30, 0], 2);
}

function card(entries) {
  const content = document.createElement("div");
  for (const { name, url } of entries) {
    const line = html(content, "p");
    html(line, url ? "a" : "span", url ? { href: url } : {}, name);
  }
  return content;
}

function choose(name) {
  const office = offices.get(name);
  byId("reach").value = name;
  chosen.clearLayers();
  if (!office) return;
  const quiet = (className) => ({ className, interactive: false });
  if (office.reach) L.circle(office.point, { radius: office.reach * METRES_PER_MILE, ...quiet("reach") }).addTo(chosen);
  const loops = chart.stations.filter((each) => each.served_by === name).map((each) => [office.point, each.point]);
  L.polyline(loops, quiet("loop")).addTo(chosen);
}

// `office` is the one to move or drop, if any; `to` is where it, or a further one, is to stand.
function planAgain(office, to) {
  const kept = chart.offices.filter((each) => each.new).map((each) => (each === office ? to : L.latLng(each.point)));
  const points = [...kept, office ? null : to].filter(Boolean).map((at) => at.wrap());
  siting.elements.offices.value = points.map((at) => `${at.lat.toFixed(6)}, ${at.lng.toFixed(6)}`).join("\n");
  sessionStorage.setItem("map", JSON.stringify([map.getCenter(), map.getZoom()]));
  siting.requestSubmit();
}

function addOffice(office) {
  const isTentative = office.new || (chart.to_scale && !office.placed);
  const title = office.unwarned ? `${office.name}: ${office.unwarned} ${frame.dataset.unwarned}` : office.name;
  const look = `office ${isTentative ? "tentative" : ""} ${office.unwarned ? "failing" : ""}`;
  const draggable = Boolean(siting && office.new);
  const marker = pin(office.point, look, title, { draggable, zIndexOffset: 1000 }).addTo(map);
  const content = card([{ name: title, url: office.url }]);
  marker.bindPopup(content).on("popupopen", () => choose(office.name));
  if (!draggable) return;
  marker.on("dragend", () => planAgain(office, marker.getLatLng()));
  html(content, "button", { class: "danger" }, "Drop this office").onclick = () => planAgain(office, null);
}

function addCluster(room, { point, members }) {
  const failing = members.filter((each) => each.state === "unwarned").length;
  const text = failing ? `▲ ${failing}/${members.length}` : String(members.length);
  const title = `${members.length} stations${failing ? `, of which ${failing} ${frame.dataset.unwarned}` : ""}`;
  const at = room.near(point, Math.max(26, 8 * text.length + 12));
  const marker = pin(at, failing ? "cluster failing" : "cluster", title, { text }).addTo(drawn);
  const bounds = L.latLngBounds(members.map((each) => each.point));
  if (map.getZoom() < map.getMaxZoom() - 1) marker.on("click keypress", () => map.fitBounds(bounds.pad(0.3)));
  else marker.bindPopup(card(members.slice(0, 50)));
}

function draw() {
  const view = map.getBounds().pad(0.1);
  const inSight = (marks) => marks.filter(({ point }) => view.contains(point));
  const few = (marks) => (marks.length > MOST_NAMED ? [] : marks);
  const groups = inSight(clusters(map, chart.stations));
  const alone = groups.filter(({ members }) => members.length === 1).map(({ members }) => members[0]);
  const room = new Room(map, names);
  drawn.clearLayers();
  for (const { point } of [...inSight(chart.offices), ...alone]) room.occupy(point, 16);
  for (const office of few(inSight(chart.offices))) room.name(office.point, office.name, "of-office");
  for (const group of groups) if (group.members.length > 1) addCluster(room, group);
  for (const station of alone)
    pin(station.point, station.state, station.name)
      .bindPopup(card([station]))
      .addTo(drawn);
  for (const station of few(alone)) room.name(station.point, station.label);
}

const kept = siting && JSON.parse(sessionStorage.getItem("map"));
sessionStorage.removeItem("map");
if (kept) map.setView(...kept);
else showAll();
if (chart.to_scale) {
  layGround(map, frame.dataset);
  L.control.scale().addTo(map);
}
for (const link of chart.links) {
  const ends = link.offices.map((name) => offices.get(name).point);
  L.polyline(ends, { className: link.standby ? "link standby" : "link", interactive: false }).addTo(map);
}
chart.offices.forEach(addOffice);
// Drawing again would close a station's card, which may itself have moved the map.
let isReading = false;
map.on("autopanstart", () => (isReading = true));
map.on("moveend", () => (isReading ? (isReading = false) : draw()));
draw();
byId("zoom-all").onclick = showAll;
byId("reach").onchange = (event) => choose(event.target.value);
byId("add-office")?.addEventListener("click", (event) => {
  event.target.setAttribute("aria-pressed", frame.classList.toggle("adding"));
});
map.on("click", ({ latlng }) => frame.classList.contains("adding") && planAgain(null, latlng));
