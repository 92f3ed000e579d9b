// The concentrator's page: the user is both caller and attendant.
import { all, byId, say } from "./dom.js";
import { Player } from "./player.js";

const ATTENDANT = { ringing: "Answer", answered: "Release", talking: "Release", "on hold": "Answer" };
const get = (element, what) => player.get(element.dataset.where, what);

function changed() {
  const isBusy = (byId("busy").checked = Boolean(player.get("controller", "made_busy")));
  for (const row of all("tr[data-where]")) {
    const state = get(row, "state");
    row.querySelector("button").setAttribute("aria-pressed", Boolean(get(row, "off_hook")));
    say(row.querySelector("small"), state === "idle" ? "" : (state ?? ""));
    row.querySelector(".patch").hidden = !(isBusy && ["waiting", "held"].includes(state));
    for (const point of row.querySelectorAll("[data-vertical]")) {
      const closed = Number(point.dataset.vertical) === get(row, "vertical");
      point.classList.toggle("closed", closed);
      say(point, closed ? "●" : "");
    }
  }
  for (const trunk of all("li[data-where]")) {
    const state = get(trunk, "state") ?? "idle";
    const [lamp, key, hold] = trunk.children;
    say(lamp, state);
    lamp.classList.toggle("on", state !== "idle");
    say(key, ATTENDANT[state] ?? "");
    lamp.classList.toggle("winking", state === "on hold");
    key.hidden = !ATTENDANT[state];
    hold.hidden = ATTENDANT[state] !== "Release";
  }
  for (const board of all(".board")) {
    say(board.querySelector(".display"), get(board, "display") ?? "");
    say(board.querySelector(".tickets"), [...(get(board, "add") ?? [])].reverse().join("\n\n"));
  }
  const registers = Object.entries(player.state.get("registers") ?? {});
  const lines = registers.map(([name, count]) => `${name.replaceAll("_", " ")} ${count}`);
  say(byId("panel"), [...lines, ...(player.get("alarms", "add") ?? [])].join("; "));
}

const player = new Player(byId("calls").dataset.play, { request: (moves) => ({ moves }), changed });

for (const row of all("tr[data-where]")) {
  const handset = row.querySelector("button");
  handset.onclick = () => {
    const lift = byId("police").checked && Number(handset.dataset.police) ? "lift-police" : "lift";
    player.act({ action: get(row, "off_hook") ? "hang-up" : lift, box: row.dataset.where });
  };
  row.querySelector(".patch").onclick = () => player.act({ action: "patch", box: row.dataset.where });
}
for (const trunk of all("li[data-where]")) {
  trunk.querySelector("button").onclick = () => {
    player.act({ action: ATTENDANT[get(trunk, "state")].toLowerCase(), box: get(trunk, "box") });
  };
  trunk.lastElementChild.onclick = () => player.act({ action: "hold", box: get(trunk, "box") });
}
byId("busy").onchange = ({ target }) => player.act({ action: target.checked ? "make-busy" : "restore" });
player.refresh();
