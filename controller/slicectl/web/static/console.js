// What every page gets: local times, zooming, lit paths, and updates.

import { makeZoomable } from "./zoom.js";

const REFRESH_MS = 4000;
const clock = new Intl.DateTimeFormat(undefined, {
  year: "numeric", month: "short", day: "numeric", hour: "2-digit", minute: "2-digit", timeZoneName: "short",
});

function enliven(region) {
  for (const time of region.querySelectorAll("time")) time.textContent = clock.format(new Date(time.dateTime));
  region.querySelectorAll(".picture").forEach(makeZoomable);
}

function light({ target }) {
  const link = target.closest?.("[data-link]")?.dataset.link;
  if (link === document.body.dataset.lit) return;
  if (link === undefined) delete document.body.dataset.lit;
  else document.body.dataset.lit = link;
  document.body.classList.toggle("pointing", link !== undefined);
  for (const part of document.querySelectorAll("[data-links]")) {
    part.classList.toggle("lit", part.dataset.links.split(" ").includes(link));
  }
}

function keepUpToDate(regions) {
  const sent = new Map(regions.map((region) => [region, region.innerHTML]));
  let mark = "none";
  // Someone who is typing, or is on a link by keyboard, must not lose their place.
  const isInUse = (region) => region.querySelector(":focus-visible") || [...region.querySelectorAll("input:not([type=hidden])")].some((input) => input.value);

  async function refresh() {
    const reply = await fetch(location.href, { headers: { "X-Refresh": mark } }).catch(() => null);
    document.getElementById("stale").hidden = Boolean(reply?.ok && !reply.redirected);
    if (reply?.status !== 200 || reply.redirected) return;
    const fresh = new DOMParser().parseFromString(await reply.text(), "text/html");
    mark = reply.headers.get("X-Refresh");
    for (const region of regions) {
      const next = fresh.getElementById(region.id);
      if (!next || next.innerHTML === sent.get(region)) continue;
      if (isInUse(region)) {
        mark = "none";
        continue;
      }
      sent.set(region, next.innerHTML);
      region.replaceChildren(...next.childNodes);
      enliven(region);
    }
  }

  const again = () => setTimeout(() => (document.hidden ? again() : refresh().finally(again)), REFRESH_MS);
  if (regions.length) again();
}

function onSubmit(event) {
  const button = event.submitter;
  if (!button?.dataset.doing) return;
  if (button.ariaDisabled) event.preventDefault();
  button.ariaDisabled = "true";
  button.textContent = button.dataset.doing;
}

keepUpToDate([...document.querySelectorAll("[data-live]")]);
enliven(document);
document.addEventListener("pointerover", light);
document.addEventListener("focusin", light);
document.addEventListener("submit", onSubmit);
document.addEventListener("formdata", ({ target, formData }) => {
  if (target.method === "post") formData.set("zone", clock.resolvedOptions().timeZone);
}, true);

// The editor's draft is done with once it is a slice, and is not for the next person to sign in.
if (document.querySelector(".notice.done")?.textContent.endsWith(" is submitted.")) sessionStorage.removeItem("/new");
document.querySelector(".who")?.addEventListener("submit", () => sessionStorage.clear());

// A sign-in link has its token after the #, which no server or log ever sees.
const token = document.getElementById("token");
if (token && location.hash) {
  token.value = location.hash.slice(1);
  history.replaceState(null, "", location.pathname + location.search);
}
