// A form asks only for what its other answers call for.
import { all, byId, data, html, say } from "./dom.js";

function ask(control, needed) {
  control.disabled = control.closest(".field").hidden = !needed;
}

// The order form asks only what the chosen item needs.
const item = byId("id_item");
if (item && byId("traits")) {
  const traits = data("traits");
  const number = byId("id_station");
  const numberHelp = byId("id_station_helptext");
  const usualHelp = numberHelp?.textContent;
  const fit = (event) => {
    const has = (trait) => traits[item.value]?.includes(trait);
    for (const control of all("[data-for]", item.form)) {
      // A field that was refused stays in sight until another item is chosen.
      const isRefused = !event && control.closest(".refused") !== null;
      ask(control, isRefused || control.dataset.for.split(" ").some(has));
    }
    for (const group of all(".group", item.form)) group.hidden = !group.querySelector(".field:not([hidden])");
    if (number) {
      const isBox = Boolean(has("telephone"));
      say(numberHelp, isBox ? number.dataset.boxHelp : usualHelp);
      number.ariaRequired = isBox ? "true" : null;
    }
  };
  item.addEventListener("change", fit);
  fit();
}

// A kind of fault, or of work, says what its subject and value are.
for (const choice of all("[data-asks]")) {
  const asks = JSON.parse(choice.dataset.asks);
  const names = new Set(Object.values(asks).flatMap(Object.keys));
  const controls = [...names].map((name) => choice.form.elements[name]).filter(Boolean);
  const fit = (event) => {
    for (const control of controls) {
      const asked = asks[choice.value]?.[control.name];
      ask(control, asked);
      if (!asked) continue;
      const isOfStations = (names) => names?.endsWith("stations");
      const sameKind =
        asked.names === control.dataset.names || [asked.names, control.dataset.names].every(isOfStations);
      if (event && !(asked.names && sameKind)) control.value = "";
      say(control.labels[0], asked.label);
      if (asked.names) control.dataset.names = asked.names;
      else control.dataset.usual = JSON.stringify(asked.usual);
    }
  };
  choice.addEventListener("change", fit);
  fit();
}

// Of rows that repeat, each is offered once the one before it is filled.
for (const group of all(".group:has(.repeated)")) {
  const rows = all(".repeated", group);
  const fit = () => {
    const last = rows.findLastIndex((row) => row.querySelector("select").value);
    rows.forEach((row, number) => (row.hidden = number > last + 1));
  };
  group.addEventListener("change", fit);
  fit();
}

// A change order shows what each changed field was.
for (const control of all("[data-was]")) {
  const note = html(control.closest(".field"), "div", { class: "was" });
  const show = () => {
    const now = control.type === "checkbox" ? (control.checked ? "yes" : "no") : control.value;
    say(note, now === control.dataset.was ? "" : `Was: ${control.dataset.was || "blank"}`);
  };
  control.addEventListener("input", show);
  show();
}

document.querySelector(".summary")?.focus();
