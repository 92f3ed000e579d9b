// The map of a network or of a plan, on Leaflet.
import { all, byId, data, html } from "./dom.js";
import { layGround } from "./map_ground.js";
import { clusterPin, clusters, pin, Room } from "./map_marks.js";

const METRES_PER_MILE = 1609.344;
const MOST_NAMED = 80; // with more stations or offices than these in sight, they go without names
// Worst first. A cluster looks like its worst member, so it is green only if every member is.
const STATES = ["unwarned", "failing", "not-as-ordered", "unchecked", "ordered", "warned", "passing"];
const WORDS = Object.fromEntries(all("[data-state]").map((item) => [item.dataset.state, item.textContent.trim()]));
const chart = data("chart");
const frame = byId("map");
const siting = byId("offices"); // a plan's form, which makes the plan again
const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
const map = L.map(frame, { maxZoom: 19, zoomSnap: 0.5, zoomAnimation: !still, fadeAnimation: false });
const offices = new Map(chart.offices.map((office) => [office.name, office]));
const stations = chart.stations.filter((each) => !each.is_box);
const boxes = chart.stations.filter((each) => each.is_box);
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

// `counts` are by state.
function inWords(counts) {
  const present = STATES.filter((state) => counts[state]);
  return present.map((state) => `${counts[state]} ${WORDS[state]}`).join("; ");
}

function ringOf(office) {
  if (office.unwarned) return "has-unwarned";
  return office.not_as_ordered || office.boxes_failing ? "has-flaws" : "";
}

function addLink(link) {
  const ends = link.offices.map((name) => offices.get(name).point);
  const className = `link ${link.standby ? "standby" : ""} ${link.problem ? "faulty" : ""}`;
  L.polyline(ends, { className, interactive: false }).addTo(map);
  if (!link.problem) return;
  pin(middleOf(link), "break", link.problem, { zIndexOffset: 900 })
    .bindPopup(card([{ name: link.problem, url: link.url }]))
    .addTo(map);
}

// On the line as it is drawn, which the mean of two latitudes is not.
function middleOf(link) {
  const [one, other] = link.offices.map((name) => map.project(offices.get(name).point, 0));
  return map.unproject(one.add(other).divideBy(2), 0);
}

function addOffice(office) {
  const isTentative = office.new || (chart.to_scale && !office.placed);
  const counts = { unwarned: office.unwarned, failing: office.boxes_failing, "not-as-ordered": office.not_as_ordered };
  const title = [office.name, inWords(counts)].filter(Boolean).join(": ");
  const look = `office ${isTentative ? "tentative" : ""} ${ringOf(office)}`;
  const draggable = Boolean(siting && office.new);
  const marker = pin(office.point, look, title, { draggable, zIndexOffset: 1000 }).addTo(map);
  const content = card([{ name: title, url: office.url }]);
  marker.bindPopup(content).on("popupopen", () => choose(office.name));
  if (!draggable) return;
  marker.on("dragend", () => planAgain(office, marker.getLatLng()));
  html(content, "button", { class: "danger" }, "Drop this office").onclick = () => planAgain(office, null);
}

const lookOf = (isBox, state) => (isBox ? `box ${state}` : state);

function addAlone(member) {
  const title = `${member.name} (${WORDS[member.state]})`;
  // Where a box and a station stand together, the worse lies on top.
  const zIndexOffset = 50 * (STATES.length - STATES.indexOf(member.state));
  pin(member.point, lookOf(member.is_box, member.state), title, { zIndexOffset })
    .bindPopup(card([{ name: title, url: member.url }]))
    .addTo(drawn);
}

function addCluster(room, { point, members }) {
  const counts = {};
  for (const { state } of members) counts[state] = (counts[state] ?? 0) + 1;
  const worst = STATES.find((state) => counts[state]);
  const isBox = members[0].is_box;
  const text = counts[worst] === members.length ? String(members.length) : `${counts[worst]}/${members.length}`;
  const title = `${members.length} ${isBox ? "call boxes" : "stations"}: ${inWords(counts)}`;
  const at = room.near(point, 7 * text.length + 30);
  const marker = clusterPin(at, lookOf(isBox, worst), title, text).addTo(drawn);
  const bounds = L.latLngBounds(members.map((each) => each.point));
  if (map.getZoom() < map.getMaxZoom() - 1) marker.on("click keypress", () => map.fitBounds(bounds.pad(0.3)));
  else marker.bindPopup(card(members.slice(0, 50)));
}

function draw() {
  const view = map.getBounds().pad(0.1);
  const inSight = (marks) => marks.filter(({ point }) => view.contains(point));
  const few = (marks) => (marks.length > MOST_NAMED ? [] : marks);
  const groups = inSight([...clusters(map, stations), ...clusters(map, boxes)]);
  const alone = groups.filter(({ members }) => members.length === 1).map(({ members }) => members[0]);
  const room = new Room(map, names);
  drawn.clearLayers();
  for (const { point } of [...inSight(chart.offices), ...alone]) room.occupy(point, 16);
  for (const link of chart.links) if (link.problem) room.occupy(middleOf(link), 16);
  for (const office of few(inSight(chart.offices))) room.name(office.point, office.name, "of-office");
  for (const group of groups) if (group.members.length > 1) addCluster(room, group);
  alone.forEach(addAlone);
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
chart.links.forEach(addLink);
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
