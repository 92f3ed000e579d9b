// Ticking rows of a list. Each button counts the rows that it would act on.
import { all, byId, html, say } from "./dom.js";

const form = document.querySelector(".selection");

if (form) {
  const rows = all("[name=id]", form);
  const page = byId("tick-page");
  const everything = form.elements.all;
  let matching; // by status, once it has been asked for
  let lastTicked;

  const byStatus = (some) => {
    const tally = {};
    for (const { dataset } of some) tally[dataset.status] = (tally[dataset.status] ?? 0) + 1;
    return tally;
  };

  // Null where the rows of other pages have not been counted yet.
  const countFor = (button, tally) => {
    const statuses = button.dataset.statuses.split(" ").filter(Boolean);
    if (!tally) return statuses.length ? null : Number(form.dataset.total);
    const applying = Object.entries(tally).filter(([status]) => !statuses.length || statuses.includes(status));
    return applying.reduce((sum, [, number]) => sum + number, 0);
  };

  // All that match, less the rows of this page that have been unticked since.
  const allBut = (leftOut) => {
    for (const old of all("[name=but]", form)) old.remove();
    for (const row of leftOut) html(form, "input", { type: "hidden", name: "but", value: row.value });
    const tally = { ...matching };
    for (const [status, number] of Object.entries(byStatus(leftOut))) tally[status] -= number;
    return matching && tally;
  };

  const show = () => {
    const ticked = rows.filter((row) => row.checked);
    const leftOut = everything?.checked ? rows.filter((row) => !row.checked) : [];
    const whole = everything ? allBut(leftOut) : byStatus(rows);
    page.checked = ticked.length === rows.length;
    page.indeterminate = ticked.length > 0 && !page.checked;
    const total = everything?.checked ? form.dataset.total - leftOut.length : ticked.length;
    say(byId("ticked"), total ? `${total} selected` : "");
    for (const button of all("[data-statuses]", form)) {
      const isOfAll = everything?.checked || (!ticked.length && "orAll" in button.dataset);
      const number = countFor(button, isOfAll ? whole : byStatus(ticked));
      button.disabled = number === 0;
      say(button.querySelector(".count"), number ? String(number) : "");
    }
  };

  const countMatching = async () => {
    const query = new URLSearchParams(location.search);
    query.set("statuses", "yes");
    const response = await fetch(`?${query}`).catch(() => null);
    if (response?.ok && !response.redirected) matching = await response.json();
    show();
  };

  // With Shift, a click takes in the rows since the last one.
  form.addEventListener("click", ({ target, shiftKey }) => {
    if (!rows.includes(target)) return;
    const ends = [target, shiftKey ? (lastTicked ?? target) : target].map((row) => rows.indexOf(row));
    for (const row of rows.slice(Math.min(...ends), Math.max(...ends) + 1)) row.checked = target.checked;
    lastTicked = target;
  });

  form.addEventListener("change", ({ target }) => {
    if (target === page || target === everything) for (const row of rows) row.checked = target.checked;
    if (everything && target === page && !page.checked) everything.checked = false;
    if (everything?.checked && !matching) countMatching();
    show();
  });

  // Going back brings the ticks back too.
  addEventListener("pageshow", show);
  if (everything && form.querySelector("[data-statuses]:not([data-statuses=''])")) countMatching();
  show();
}
