// The stage alone on a touch screen. Left alone, it goes back to how it began.
import { byId } from "./dom.js";
import { Stage } from "./stage.js";

const HOUR = 3600 * 1000;

if (byId("stage")) {
  const stage = new Stage();
  const first = byId("set").dataset.name;
  const idle = document.querySelector(".exhibit").dataset.idle * 1000;
  let timer;

  const startAgain = () => {
    byId("reset").click();
    if (first) stage.choose(first);
  };
  const stayAwake = () => {
    clearTimeout(timer);
    timer = setTimeout(startAgain, idle);
  };
  for (const type of ["pointerdown", "keydown"]) addEventListener(type, stayAwake);
  addEventListener("contextmenu", (event) => event.preventDefault());
  byId("again").onclick = startAgain;
  setInterval(() => fetch("?awake=yes").catch(() => null), HOUR);
}

byId("full").hidden = !document.fullscreenEnabled;
byId("full").onclick = () => document.documentElement.requestFullscreen();
