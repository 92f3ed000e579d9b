// What lies under the plant: the operator's tiles, or else our own coasts; and the user's backdrop.
import { ask } from "./connection.js";

// Null if it cannot be had. The map is of use without its ground.
async function fetched(address) {
  const response = await ask(address).catch(() => null);
  return response?.ok ? response.json() : null;
}

export function layGround(map, { ground, backdrop, tiles, credit }) {
  const paneAt = (name, zIndex) => {
    map.createPane(name).style.zIndex = zIndex;
    return { pane: name, interactive: false, renderer: L.svg({ pane: name, padding: 1 }) };
  };
  if (tiles) {
    const attribution = Object.assign(document.createElement("span"), { textContent: credit }).outerHTML;
    L.tileLayer(tiles, { attribution, maxNativeZoom: 19, referrerPolicy: "origin" }).addTo(map);
  } else {
    coasts(map, ground, paneAt("ground", 210));
  }
  if (backdrop) {
    const options = { ...paneAt("backdrop", 220), className: "backdrop" };
    const pointToLayer = (_, at) => L.circleMarker(at, { ...options, radius: 2 });
    fetched(backdrop).then((shapes) => shapes && L.geoJSON(shapes, { ...options, pointToLayer }).addTo(map));
  }
}

function coasts(map, address, options) {
  map.attributionControl.addAttribution("Coasts, rivers and borders: GSHHG, to about 1 km");
  const shapes = L.layerGroup().addTo(map);
  let asked;

  // The box lies on a grid, so that the same one is asked for again, and comes from the cache.
  function boxInView() {
    const view = map.getBounds();
    const step = 2 ** Math.ceil(Math.log2(Math.max(view.getEast() - view.getWest(), 1) / 2));
    const below = (degrees, least) => Math.min(Math.max((Math.floor(degrees / step) - 1) * step, least), -least - 1);
    const above = (degrees, most) => Math.max(Math.min((Math.ceil(degrees / step) + 1) * step, most), 1 - most);
    return [
      below(view.getWest(), -180),
      below(view.getSouth(), -90),
      above(view.getEast(), 180),
      above(view.getNorth(), 90),
    ].join();
  }

  async function draw() {
    const box = boxInView();
    if (box === asked) return;
    asked = box;
    const ground = await fetched(`${address}?box=${box}`);
    if (box !== asked) return;
    if (!ground) {
      asked = null; // so that the next move asks again
      return;
    }
    shapes.clearLayers();
    for (const each of ground.features) L.geoJSON(each, { ...options, className: each.properties.kind }).addTo(shapes);
    map.getContainer().classList.add("grounded");
  }
  map.on("moveend", draw);
  draw();
}
