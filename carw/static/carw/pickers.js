// A field offers what matches as it is typed in. Large choices are searched, never listed whole.
import { ask } from "./connection.js";
import { all, html } from "./dom.js";

const PAUSE = 120; // milliseconds after a key

async function choicesFor(input) {
  const { names, usual } = input.dataset;
  if (!names) return JSON.parse(usual ?? "[]").map((value) => ({ value }));
  const office = input.name === "office" ? "" : (input.form?.elements.office?.value ?? "");
  const query = new URLSearchParams({ kind: names, q: input.value, office });
  const response = await ask(`${document.body.dataset.names}?${query}`).catch(() => null);
  return response?.ok ? (await response.json()).choices : [];
}

function addPicker(input, number) {
  const list = document.createElement("ul");
  Object.assign(list, { id: `offers-${number}`, className: "offers", role: "listbox", ariaLabel: "Choices" });
  input.after(list);
  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", autocomplete: "off" });
  input.setAttribute("aria-controls", list.id);
  let choices = [];
  let active = -1;
  let timer;

  function show(found) {
    choices = found;
    list.replaceChildren();
    for (const [place, choice] of choices.entries()) {
      const option = html(list, "li", { id: `${list.id}-${place}`, role: "option" }, choice.value);
      if (choice.detail) html(option, "span", {}, ` ${choice.detail}`);
      option.addEventListener("click", (event) => {
        event.preventDefault(); // a label round the field would focus it again
        pick(choice);
      });
    }
    list.hidden = !choices.length;
    input.ariaExpanded = !list.hidden;
    point(-1);
  }

  function point(place) {
    active = place;
    [...list.children].forEach((option, each) => (option.ariaSelected = each === place));
    input.setAttribute("aria-activedescendant", list.children[place]?.id ?? "");
    list.children[place]?.scrollIntoView({ block: "nearest" });
  }

  function pick({ value, detail, url, named }) {
    if (url) return location.assign(url);
    input.value = named ? `${value} · ${detail}` : value;
    for (const type of ["input", "change"]) input.dispatchEvent(new Event(type, { bubbles: true }));
    close();
  }

  function close() {
    clearTimeout(timer);
    timer = null;
    show([]);
  }

  function offer() {
    clearTimeout(timer);
    const mine = (timer = setTimeout(async () => {
      const found = await choicesFor(input);
      const isTyped = input.dataset.names && found.length === 1 && !found[0].url && found[0].value === input.value;
      if (timer === mine) show(isTyped ? [] : found);
    }, PAUSE));
  }

  input.addEventListener("click", offer);
  input.addEventListener("input", () => (input.dataset.names ? offer() : close()));
  input.addEventListener("blur", close);
  list.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the focus in the field
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") close();
    else if (step && list.hidden) offer();
    else if (step) point(Math.min(Math.max(active + step, 0), choices.length - 1));
    else if (event.key === "Enter" && active >= 0) pick(choices[active]);
    else return;
    event.preventDefault();
  });
  show([]);
}

all("input[data-names], input[data-usual]").forEach(addPicker);
