// Going back may fetch a page afresh. Its forms then get back their keys and what was picked,
// so that sending one again is known for a repeat.
import { all } from "./dom.js";

const wentBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";

all("form.form[method=post]").forEach((form, number) => {
  const kept = all("[name=once], [autocomplete=off]", form);
  const name = `form ${number} ${form.getAttribute("action")}`;
  const sent = wentBack ? history.state?.[name] : null;
  for (const field of kept) field.value = sent?.[field.name] ?? field.value;
  form.addEventListener("submit", () => {
    const values = Object.fromEntries(kept.map((field) => [field.name, field.value]));
    history.replaceState({ ...history.state, [name]: values }, "");
  });
});
