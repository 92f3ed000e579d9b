// What a page does when a script's request fails, because the login has ended or the server is away.
// It says so, hides the part that it can no longer vouch for, and keeps trying. It never leaves the
// page, so nothing that was typed is lost. htmx is heard here; other scripts fetch through `ask`.
import { all } from "./dom.js";

const RETRY = 3000; // milliseconds
const REASONS = {
  "logged-out": "Your login has ended. Log in again.",
  unanswered: "The server is not answering.",
};

// By who asked: the trouble, and how to try again if that may help.
const failing = new Map();

// The status is 0 where no answer came. A proxy answers 502 to 504 for a server that is away.
function troubleOf(status) {
  if (status === 401) return "logged-out";
  if ([0, 502, 503, 504].includes(status)) return "unanswered";
  return status >= 400 ? "refused" : "";
}

function note(asker, trouble, retry) {
  if (trouble) failing.set(asker, { trouble, retry: trouble in REASONS ? retry : null });
  else failing.delete(asker);
  const latest = [...failing.values()].at(-1)?.trouble;
  for (const notice of all("#connection [data-trouble]")) notice.hidden = notice.dataset.trouble !== latest;
}

function retryAll() {
  if (!document.hidden) for (const { retry } of failing.values()) retry?.();
}
setInterval(retryAll, RETRY);
addEventListener("focus", retryAll);

// Logging in again, in any tab, changes the key against forgery that this page was made with.
const presentKey = () => document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1] ?? document.body.dataset.csrf;

function renewKeys() {
  for (const field of all("[name=csrfmiddlewaretoken]")) field.value = presentKey();
}
addEventListener("submit", renewKeys, { capture: true });

// As fetch, for a request that stores nothing, since it may be repeated. With no login or no server it throws.
export async function ask(address, options = {}) {
  const headers = { ...options.headers, "X-Requested-With": "fetch", "X-CSRFToken": presentKey() };
  const response = await fetch(address, { ...options, headers }).catch(() => null);
  const trouble = troubleOf(response?.status ?? 0);
  const reason = REASONS[trouble]; // any other refusal is for the caller to tell
  note(ask, reason && trouble, () => ask(address, options).catch(() => null));
  if (reason) throw new Error(reason);
  return response;
}

addEventListener("htmx:configRequest", ({ detail: { parameters } }) => {
  if (parameters.csrfmiddlewaretoken) parameters.csrfmiddlewaretoken = presentKey();
});

// The status is judged before the swap, which may take the asker out of the page.
for (const type of ["htmx:beforeOnLoad", "htmx:sendError", "htmx:timeout"]) {
  addEventListener(type, ({ detail: { requestConfig, target, xhr } }) => {
    const { elt: source, verb, path } = requestConfig;
    const trouble = troubleOf(xhr.status);
    // Of a part that is still to come, only its "Trying…" is untrue.
    (target.contains(source) ? source : target).hidden = Boolean(trouble);
    note(source, trouble, () => htmx.ajax(verb, path, { source }).catch(() => null));
  });
}
