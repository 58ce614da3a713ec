// Shows a sketch, and reports what is done to it with a pointer or keys.

import { append, set } from "./elements.js";
import { follow, pointIn } from "./pointer.js";
import { printable } from "./printable.js";
import { canJoin, hasSpot, isLink, kindOf, nodeCalled, parts } from "./sketch.js";

const SQUARE = "M-14-18h28a4 4 0 0 1 4 4v28a4 4 0 0 1-4 4h-28a4 4 0 0 1-4-4v-28a4 4 0 0 1 4-4z";
const OUTLINES = {
  server: SQUARE,
  whole: `${SQUARE}M-11-11h22v22h-22z`,
  router: "M0-19a19 19 0 1 0 0 38a19 19 0 1 0 0-38z",
  switch: "M0-18L21 0L0 18L-21 0z",
  lan: "M-26-8h52v16h-52z",
  link: "",
};
const LINKS_NAMED = 12;
const WORDS = { server: "Node", whole: "Whole host", router: "Router", switch: "Switch", lan: "LAN", link: "Link" };
export const title = (part) => `${WORDS[kindOf(part)]} ${printable(part.id)}`;

export class Canvas {
  // `on` has choose(part), join(a, b) and remove(part).
  constructor(svg, on) {
    Object.assign(this, { svg, on });
    this.scene = append(svg, "g");
    this.rubber = append(svg, "path", { class: "rubber" });
    this.handle = append(svg, "g", { class: "handle", "aria-hidden": true });
    append(this.handle, "circle", { r: 10 });
    append(this.handle, "path", { d: "M-5 0h10M0-5v10" });
    this.handle.addEventListener("pointerdown", (press) => this.startLink(press));
    svg.addEventListener("click", ({ target }) => target === svg && on.choose(null));
  }

  show(sketch, chosen, verdict) {
    Object.assign(this, { sketch, chosen });
    const atFault = new Set(verdict.reasons?.map((reason) => reason.subject));
    const hosts = new Map(Object.entries(verdict.hosts ?? {}));
    const note = (part) => (isLink(part) ? part.bandwidth : hosts.has(part.id) && `on ${hosts.get(part.id)}`) || "";
    const all = parts(sketch), groups = this.scene.children;
    // Groups are used again, so that the focus stays on them.
    while (groups.length > all.length) this.scene.lastChild.remove();
    for (const [index, part] of all.entries()) {
      const group = Object.assign(groups[index] ?? this.newGroup(), { drawn: part }), isAtFault = atFault.has(part.id);
      const isNamed = hasSpot(part) || sketch.links.length <= LINKS_NAMED || part === chosen || isAtFault;
      group.classList.toggle("chosen", part === chosen);
      group.classList.toggle("at-fault", isAtFault);
      set(group, { "aria-label": title(part) + (isAtFault ? ", at fault" : ""), "aria-pressed": part === chosen });
      set(group.querySelector(".body"), { d: OUTLINES[kindOf(part)] });
      set(group.querySelector(".name"), { y: isLink(part) ? -14 : 35 }).textContent = isNamed ? (isAtFault ? "⚠ " : "") + printable(part.id) : "";
      set(group.querySelector(".note"), { y: isLink(part) ? 22 : 50 }).textContent = isNamed ? printable(note(part)) : "";
    }
    this.place();
    this.fit();
  }

  newGroup() {
    const group = append(this.scene, "g", { class: "part", role: "button", tabindex: 0 });
    for (const name of ["reach", "line", "body"]) append(group, "path", { class: name });
    for (const name of ["name", "note"]) append(group, "text", { class: name });
    group.addEventListener("pointerdown", (press) => this.startMove(press, group.drawn));
    group.addEventListener("click", () => this.on.choose(group.drawn));
    group.addEventListener("keydown", (event) => {
      const act = { Enter: this.on.choose, " ": this.on.choose, Delete: this.on.remove, Backspace: this.on.remove }[event.key];
      if (!act) return;
      event.preventDefault();
      act(group.drawn);
    });
    return group;
  }

  startMove(press, part) {
    if (press.button || !hasSpot(part)) return;
    const start = pointIn(this.svg, press), [dx, dy] = [part.x - start.x, part.y - start.y];
    follow(this.svg, press, {
      slack: 4,
      move: ({ x, y }) => {
        Object.assign(part, { x: x + dx, y: y + dy });
        this.place();
      },
    });
  }

  startLink(press) {
    if (press.button || press.ctrlKey) return;
    follow(this.svg, press, {
      move: ({ x, y }) => set(this.rubber, { d: `M${this.chosen.x} ${this.chosen.y}L${x} ${y}` }),
      end: ({ x, y }) => {
        set(this.rubber, { d: null });
        const peer = parts(this.sketch).find((part) => canJoin(this.chosen, part) && Math.hypot(part.x - x, part.y - y) < 36);
        if (peer) this.on.join(this.chosen, peer);
      },
    });
  }

  // Parallel links bow apart.
  middle(link) {
    const pair = (each) => JSON.stringify(each.ends.map((end) => end.node).sort());
    const place = this.sketch.links.filter((each) => !each.is_lan && pair(each) === pair(link)).indexOf(link);
    const [a, b] = link.ends.map((end) => end.node).sort().map((id) => nodeCalled(this.sketch, id));
    const bow = (Math.ceil(place / 2) * (-1) ** place * 46) / (Math.hypot(b.x - a.x, b.y - a.y) || 1);
    return { x: (a.x + b.x) / 2 + bow * (b.y - a.y), y: (a.y + b.y) / 2 - bow * (b.x - a.x) };
  }

  place() {
    for (const group of this.scene.children) {
      const part = group.drawn, { x, y } = hasSpot(part) ? part : this.middle(part);
      const spokes = (part.ends ?? []).map((end) => nodeCalled(this.sketch, end.node)).map((node) => `M0 0L${node.x - x} ${node.y - y}`);
      set(group, { transform: `translate(${x} ${y})` });
      for (const path of group.querySelectorAll(".reach, .line")) set(path, { d: spokes.join("") });
    }
    const isShown = this.chosen && hasSpot(this.chosen);
    set(this.handle, { display: isShown ? null : "none", transform: isShown ? `translate(${this.chosen.x + 30} ${this.chosen.y - 20})` : null });
  }

  // The view changes only when something is outside it.
  fit() {
    const spots = parts(this.sketch).filter(hasSpot);
    const { width, height } = this.svg.getBoundingClientRect();
    const view = this.svg.viewBox.baseVal;
    const isInside = ({ x, y }) => x > view.x + 30 && x < view.x + view.width - 30 && y > view.y + 25 && y < view.y + view.height - 45;
    if (view.width && spots.every(isInside) && this.fitted === this.sketch) return;
    const [xs, ys] = ["x", "y"].map((axis) => (spots.length ? spots.map((part) => part[axis]) : [0]));
    const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
    const scale = Math.max(1, (right - left + 150) / width, (bottom - top + 130) / height);
    this.svg.setAttribute("viewBox", [(left + right - width * scale) / 2, (top + bottom - height * scale) / 2 + 10, width * scale, height * scale].join(" "));
    this.fitted = this.sketch;
  }
}
