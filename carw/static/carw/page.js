// Conveniences on every page. Each page works without them.
import { all, byId } from "./dom.js";
import "./forms.js";
import "./pickers.js";
import "./resending.js";
import "./selection.js";
import "./tabs.js";

// Buttons that show or hide something: the menu and the filters, on a phone.
for (const key of all("#menu-key, .unfold")) {
  key.addEventListener("click", () => key.setAttribute("aria-expanded", key.ariaExpanded !== "true"));
}

// A menu of buttons stays on the screen, and closes on a click elsewhere or on Escape.
for (const menu of all(".more")) {
  const list = menu.lastElementChild;
  menu.addEventListener("toggle", () => {
    if (menu.open && list.getBoundingClientRect().left < 0) list.classList.add("rightward");
  });
}
addEventListener("click", ({ target }) => {
  for (const menu of all(".more[open]")) menu.open = menu.contains(target) && !target.matches("a");
});

addEventListener("keydown", (event) => {
  if (event.key === "Escape") for (const menu of all(".more[open]")) menu.open = false;
  const typing = event.target.matches("input:not([type=checkbox], [type=range]), textarea, select");
  const asked = (event.key === "/" && !typing) || (event.key === "k" && (event.ctrlKey || event.metaKey));
  if (asked && byId("search")) {
    event.preventDefault();
    byId("search").focus();
  }
});

for (const choice of all("[data-cookie]")) {
  const name = choice.dataset.cookie;
  choice.value = document.cookie.match(`\\b${name}=(\\w*)`)?.[1] ?? "";
  if (choice.selectedIndex < 0) choice.selectedIndex = 0;
  choice.addEventListener("change", () => {
    document.cookie = `${name}=${choice.value}; path=/; max-age=31536000; samesite=lax`;
    document.documentElement.dataset[name] = choice.value;
  });
}
