// Conveniences on every page. Each form works without them.
import { byId, data, html } from "./dom.js";

// Large choices are searched, never listed whole.
for (const [number, input] of document.querySelectorAll("input[data-names]").entries()) {
  const list = html(document.body, "datalist", { id: `names-${number}` });
  input.setAttribute("list", list.id);
  const offer = async () => {
    const office = input.name === "office" ? "" : (input.form.elements.office?.value ?? "");
    const typed = input.value;
    const query = new URLSearchParams({ kind: input.dataset.names, q: typed, office });
    const response = await fetch(`${document.body.dataset.names}?${query}`).catch(() => null);
    if (!response?.ok || response.redirected || input.value !== typed) return;
    list.replaceChildren(...(await response.json()).names.map((name) => new Option(name)));
  };
  input.addEventListener("focus", offer);
  input.addEventListener("input", offer);
}

// The order form asks only what the chosen item needs.
const item = byId("id_item");
if (item && byId("traits")) {
  const traits = data("traits");
  const fit = () => {
    for (const control of item.form.querySelectorAll("[data-for]")) {
      const needed = control.dataset.for.split(" ").some((trait) => traits[item.value]?.includes(trait));
      control.disabled = control.closest(".field").hidden = !needed;
    }
    for (const group of item.form.querySelectorAll(".group")) {
      group.hidden = !group.querySelector(".field:not([hidden])");
    }
  };
  item.addEventListener("change", fit);
  fit();
}

const paper = byId("paper");
if (paper) {
  paper.value = document.cookie.match(/\bpaper=(a4)/)?.[1] ?? "letter";
  paper.addEventListener("change", () => {
    document.cookie = `paper=${paper.value}; path=/; max-age=31536000; samesite=lax`;
  });
  const phone = matchMedia("(max-width: 760px)");
  const fold = () => (byId("menu").open = !phone.matches);
  phone.addEventListener("change", fold);
  fold();
}

document.querySelector("[aria-invalid=true]")?.focus();
