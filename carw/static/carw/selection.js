// Ticking rows of a list. The ticks follow it from page to page, and each button shows how many rows it would act on.
import { all, byId, html, say } from "./dom.js";

const KEPT = "ticks"; // in the tab's storage, and of one list at a time
const form = document.querySelector(".selection");

// A list is its path and its filters. Paging and sorting leave it the same list.
function listAt(address) {
  const { pathname, searchParams } = new URL(address);
  const filters = [...searchParams].filter(([name, value]) => value && name !== "page" && name !== "sort");
  return JSON.stringify([pathname, filters.sort()]);
}

// Whoever comes to a list from anywhere else starts with no ticks.
function hasStayedOn(list) {
  const how = performance.getEntriesByType("navigation")[0]?.type;
  return how === "back_forward" || how === "reload" || (document.referrer && listAt(document.referrer) === list);
}

// Once an action has been confirmed its ticks are spent, and not even Back brings them again.
document.querySelector(".listed ~ form")?.addEventListener("submit", () => sessionStorage.removeItem(KEPT));

if (form) {
  const list = listAt(location.href);
  const rows = all("[name=id]", form);
  const buttons = all("[data-action]", form);
  const page = byId("tick-page");
  const everything = form.elements.all; // only where there are several pages
  const clear = byId("untick");
  const carried = html(form, "input", { type: "hidden" });
  // Of the rows on other pages: those that are ticked; or, with all that match, those that are not.
  let elsewhere = [];
  let lastTicked;
  let asking;

  const stored = () => {
    const kept = JSON.parse(sessionStorage.getItem(KEPT));
    return kept?.list === list ? kept : null;
  };

  const tell = (total) => {
    const unseen = total - rows.filter((row) => row.checked).length;
    const where = unseen > 0 ? `, ${unseen} on other pages` : "";
    say(byId("ticked"), total > 0 ? `${total} selected${where}` : "");
  };

  // The server counts, as it alone knows the rows of other pages and what each action passes over.
  // Without its answer the buttons show no count, and still work.
  const count = async (isAnyTicked) => {
    asking?.abort();
    const mine = (asking = new AbortController());
    const query = new URLSearchParams(new FormData(form));
    query.set("counts", "yes");
    const answer = await fetch(`?${query}`, { signal: mine.signal })
      .then((response) => response.json())
      .catch(() => null);
    if (mine !== asking) return;
    if (answer) tell(answer.selected);
    for (const button of buttons) {
      const number = answer?.actions[button.dataset.action];
      button.disabled = number === 0 || (!isAnyTicked && button.name !== "export");
      say(button.querySelector(".count"), number ? String(number) : "");
    }
  };

  const show = () => {
    const isAll = Boolean(everything?.checked);
    const ticked = rows.filter((row) => row.checked);
    const here = rows.filter((row) => row.checked !== isAll).map((row) => row.value);
    const exceptions = [...elsewhere, ...here];
    const isAnyTicked = isAll || exceptions.length > 0;
    // The boxes of this page send themselves, but only if they are ticked.
    carried.name = isAll ? "but" : "id";
    carried.value = (isAll ? exceptions : elsewhere).join(" ");
    carried.disabled = !carried.value;
    page.checked = ticked.length === rows.length;
    page.indeterminate = ticked.length > 0 && !page.checked;
    clear.hidden = !isAnyTicked;
    if (isAnyTicked) sessionStorage.setItem(KEPT, JSON.stringify({ list, isAll, exceptions }));
    else if (stored()) sessionStorage.removeItem(KEPT);
    tell(isAll ? form.dataset.total - exceptions.length : exceptions.length);
    for (const button of buttons) button.disabled = !isAnyTicked && button.name !== "export";
    count(isAnyTicked);
  };

  const restore = (kept) => {
    const isAll = Boolean(kept?.isAll);
    const exceptions = new Set(kept?.exceptions);
    for (const row of rows) row.checked = exceptions.delete(row.value) !== isAll;
    if (everything) everything.checked = isAll;
    elsewhere = everything ? [...exceptions] : [];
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
    const isUndoingAll = everything?.checked && target === page && !page.checked;
    if (isUndoingAll) everything.checked = false;
    if (isUndoingAll || target === everything) elsewhere = [];
    show();
  });

  clear.addEventListener("click", () => {
    restore(null);
    page.focus(); // the button itself is now hidden
  });

  form.autocomplete = "off"; // else the browser too would put ticks back, and older ones
  addEventListener("pageshow", ({ persisted }) => persisted && restore(stored()));
  restore(hasStayedOn(list) ? stored() : null);
}
