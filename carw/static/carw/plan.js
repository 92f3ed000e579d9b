// A plan's page has three forms. Whatever makes the plan again takes along what was typed in the others,
// each field under its form's `data-part`.
import { all, byId, html } from "./dom.js";

const forms = all("form[data-part]");

function typedIn(form) {
  return all("input:not([type=hidden]), select, textarea", form).map((field) => {
    const isUnticked = field.type === "checkbox" && !field.checked;
    return [`${form.dataset.part}-${field.name}`, isUnticked ? "" : field.value];
  });
}

const answers = forms.find((form) => form.dataset.part === "answers");

for (const form of forms.filter((each) => each !== answers)) {
  const carried = html(form, "div", { hidden: "" });
  form.addEventListener("submit", () => {
    carried.replaceChildren();
    const typed = forms.filter((other) => other !== form).flatMap(typedIn);
    for (const [name, value] of typed) html(carried, "input", { type: "hidden", name, value });
  });
}

// "Change what was asked" is a link, so the answers go in its address.
const link = byId("plan-again")?.querySelector("a");
const keepInLink = () => {
  const address = new URL(link.href);
  for (const [name, value] of typedIn(answers)) address.searchParams.set(name, value);
  link.href = address;
};
if (link && answers) answers.addEventListener("input", keepInLink);
