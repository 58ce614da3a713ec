// Zooms and pans a picture. A plain wheel or one finger scrolls the page, unless the picture is zoomed already.

import { append } from "./elements.js";
import { follow, pointIn } from "./pointer.js";

const WHOLE = { x: 0, y: 0, k: 1 };
const NEAR = 0.7; // screen pixels for each unit of a picture, from which small names can be read
const DOUBLINGS = [0.002, 0.05, 1]; // for each pixel, line or page that a wheel turns
const GLIDE_MS = 250, SPIN_MS = 150;
const views = new Map(); // by figure, so that an update keeps the zoom
const limited = (k) => Math.min(24, Math.max(1, k));
const middle = (a, b) => ({ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 });
const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

export function makeZoomable(figure) {
  const svg = figure.querySelector("svg");
  const pointers = new Set(); // each is `at` a point of the frame and holds a `spot` of the scene
  let view, frame, isHeld = false, spunAt = -Infinity;

  function show(next) {
    cancelAnimationFrame(frame);
    view = next;
    svg.classList.toggle("near", view.k * svg.getScreenCTM().a >= NEAR);
    svg.querySelector(".scene").setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.k})`);
    if (figure.id) views.set(figure.id, view);
  }
  const spotUnder = (at) => ({ x: (at.x - view.x) / view.k, y: (at.y - view.y) / view.k });
  const put = (spot, at, k) => show({ x: at.x - spot.x * k, y: at.y - spot.y * k, k });
  const zoomTo = (k, at) => put(spotUnder(at), at, limited(k));
  const isMeant = (event) => event.ctrlKey || (view.k > 1 && !event.button);

  svg.addEventListener("wheel", (event) => {
    const k = limited(view.k * 2 ** (-event.deltaY * DOUBLINGS[event.deltaMode]));
    // At a limit the page gets the wheel, but not the rest of the spin that reached it.
    if (!isMeant(event) || (k === view.k && event.timeStamp - spunAt > SPIN_MS)) return;
    event.preventDefault();
    spunAt = event.timeStamp;
    zoomTo(k, pointIn(svg, event));
  }, { passive: false });

  svg.addEventListener("dblclick", (event) => {
    if (!isMeant(event)) return;
    const [from, at, start] = [view.k, pointIn(svg, event), performance.now()];
    (function glide() {
      const done = Math.min(1, (performance.now() - start) / GLIDE_MS);
      zoomTo(from * (event.shiftKey ? 0.5 : 2) ** Math.sin((done * Math.PI) / 2), at);
      if (done < 1) frame = requestAnimationFrame(() => svg.isConnected && glide());
    })();
  });

  svg.addEventListener("pointerdown", (press) => {
    if (!isMeant(press) && press.pointerType !== "touch") return; // a first finger may be the start of a pinch
    const pointer = { at: pointIn(svg, press) };
    const takeHold = () => pointers.forEach((each) => (each.spot = spotUnder(each.at)));
    pointers.add(pointer);
    isHeld = isMeant(press) || pointers.size > 1;
    takeHold();
    follow(svg, press, {
      move(at) {
        pointer.at = at;
        const [a, b = a] = pointers;
        const k = distance(a.at, b.at) / distance(a.spot, b.spot) || view.k; // one pointer has no spread
        if (isHeld) put(middle(a.spot, b.spot), middle(a.at, b.at), limited(k));
      },
      end: () => pointers.delete(pointer) && takeHold(),
    });
  });
  svg.addEventListener("touchmove", (event) => isHeld && event.cancelable && event.preventDefault(), { passive: false });

  const box = svg.viewBox.baseVal, centre = { x: box.x + box.width / 2, y: box.y + box.height / 2 };
  const buttons = append(figure, "div", { class: "zoom" });
  append(buttons, "button", { "aria-label": "Zoom in" }, "+").onclick = () => zoomTo(view.k * 1.7, centre);
  append(buttons, "button", { "aria-label": "Zoom out" }, "−").onclick = () => zoomTo(view.k / 1.7, centre);
  append(buttons, "button", { "aria-label": "Fit the whole picture" }, "Fit").onclick = () => show(WHOLE);
  show(views.get(figure.id) ?? WHOLE);
}
