// Building elements. Text is only ever set as text.

export const byId = (id) => document.getElementById(id);
export const all = (selector, within = document) => [...within.querySelectorAll(selector)];
export const data = (id) => JSON.parse(byId(id).textContent);

function build(element, parent, attributes, text) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text) element.textContent = text;
  parent.append(element);
  return element;
}

export const html = (parent, tag, attributes = {}, text = "") =>
  build(document.createElement(tag), parent, attributes, text);

export const svg = (parent, tag, attributes = {}, text = "") =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), parent, attributes, text);

// A live region is read out again whenever it is written to, so it is written only on a change.
export function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
