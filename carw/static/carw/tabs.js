// A record's sections become tabs. The address names the one that is open.
import { all, html } from "./dom.js";

for (const set of all(".tab-set")) {
  const panels = all(".tab", set);
  const list = html(set, "div", { class: "tabs", role: "tablist" });
  set.prepend(list);

  const open = (chosen) => {
    panels.forEach((panel, number) => {
      panel.hidden = panel !== chosen;
      tabs[number].ariaSelected = !panel.hidden;
      tabs[number].tabIndex = panel.hidden ? -1 : 0;
    });
  };

  const tabs = panels.map((panel) => {
    const tab = html(list, "button", { role: "tab", id: `tab-${panel.id}`, "aria-controls": panel.id });
    tab.append(...panel.querySelector(".tab-title").childNodes);
    panel.querySelector(".tab-title").remove();
    panel.role = "tabpanel";
    panel.setAttribute("aria-labelledby", tab.id);
    tab.addEventListener("click", () => {
      history.replaceState(history.state, "", `#${panel.id}`);
      open(panel);
    });
    return tab;
  });

  list.addEventListener("keydown", ({ key, target }) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
    const next = step && tabs.at((tabs.indexOf(target) + step) % tabs.length);
    next?.focus();
    next?.click();
  });

  const follow = () => open(panels.find((panel) => `#${panel.id}` === location.hash) ?? panels[0]);
  addEventListener("hashchange", follow);
  follow();
}

// On a phone, the tab of the present page may lie beyond the edge.
const here = document.querySelector(".tabs > [aria-current]");
if (here) here.parentElement.scrollLeft = here.offsetLeft - here.parentElement.clientWidth / 3;
