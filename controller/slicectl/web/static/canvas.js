// Shows a sketch, and reports what is done to it with a pointer or keys.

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
  constructor(element, on) {
    this.svg = d3.select(element);
    this.on = on;
    this.scene = this.svg.append("g");
    this.rubber = this.svg.append("path").attr("class", "rubber");
    this.handle = this.svg.append("g").attr("class", "handle").attr("aria-hidden", "true").call(this.linking());
    this.handle.append("circle").attr("r", 10);
    this.handle.append("path").attr("d", "M-5 0h10M0-5v10");
    this.svg.on("click", () => d3.event.target === element && on.choose(null));
  }

  show(sketch, chosen, verdict) {
    Object.assign(this, { sketch, chosen });
    const atFault = new Set(verdict.reasons?.map((reason) => reason.subject));
    const hosts = new Map(Object.entries(verdict.hosts ?? {}));
    const note = (part) => (isLink(part) ? part.bandwidth : hosts.has(part.id) && `on ${hosts.get(part.id)}`) || "";
    const shown = this.scene.selectAll(".part").data(parts(sketch));
    shown.exit().remove();
    const groups = this.newPart(shown.enter()).merge(shown);
    groups.classed("chosen", (part) => part === chosen).classed("at-fault", (part) => atFault.has(part.id))
      .attr("aria-label", (part) => title(part) + (atFault.has(part.id) ? ", at fault" : ""))
      .attr("aria-pressed", (part) => String(part === chosen));
    groups.select(".body").attr("d", (part) => OUTLINES[kindOf(part)]);
    const isNamed = (part) => hasSpot(part) || sketch.links.length <= LINKS_NAMED || part === chosen || atFault.has(part.id);
    groups.select(".name").text((part) => (isNamed(part) ? (atFault.has(part.id) ? "⚠ " : "") + printable(part.id) : ""));
    groups.select(".note").text((part) => (isNamed(part) ? printable(note(part)) : ""));
    this.place();
    this.fit();
  }

  newPart(enter) {
    const group = enter.append("g").attr("class", "part").attr("role", "button").attr("tabindex", 0);
    for (const name of ["reach", "line", "body"]) group.append("path").attr("class", name);
    for (const name of ["name", "note"]) group.append("text").attr("class", name);
    const moving = d3.drag().clickDistance(4).filter((part) => hasSpot(part) && !d3.event.button).on("drag", (part) => {
      Object.assign(part, { x: d3.event.x, y: d3.event.y });
      this.place();
    });
    return group.call(moving).on("click", (part) => this.on.choose(part)).on("keydown", (part) => {
      const act = { Enter: this.on.choose, " ": this.on.choose, Delete: this.on.remove, Backspace: this.on.remove }[d3.event.key];
      if (!act) return;
      d3.event.preventDefault();
      act(part);
    });
  }

  linking() {
    const peer = ({ x, y }) => parts(this.sketch).find((part) => canJoin(this.chosen, part) && Math.hypot(part.x - x, part.y - y) < 36);
    return d3.drag()
      .on("drag", () => this.rubber.attr("d", `M${this.chosen.x} ${this.chosen.y}L${d3.event.x} ${d3.event.y}`))
      .on("end", () => {
        this.rubber.attr("d", null);
        if (peer(d3.event)) this.on.join(this.chosen, peer(d3.event));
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
    this.scene.selectAll(".part").each((part, index, elements) => {
      const { x, y } = hasSpot(part) ? part : this.middle(part);
      const spokes = (part.ends ?? []).map((end) => nodeCalled(this.sketch, end.node)).map((node) => `M0 0L${node.x - x} ${node.y - y}`);
      const group = d3.select(elements[index]).attr("transform", `translate(${x} ${y})`);
      group.selectAll(".reach, .line").attr("d", spokes.join(""));
      group.select(".name").attr("y", isLink(part) ? -14 : 35);
      group.select(".note").attr("y", isLink(part) ? 22 : 50);
    });
    const isShown = this.chosen && hasSpot(this.chosen);
    this.handle.attr("display", isShown ? null : "none").attr("transform", isShown ? `translate(${this.chosen.x + 30} ${this.chosen.y - 20})` : null);
  }

  // The view changes only when something is outside it.
  fit() {
    const spots = parts(this.sketch).filter(hasSpot);
    const { width, height } = this.svg.node().getBoundingClientRect();
    const view = this.svg.node().viewBox.baseVal;
    const isInside = ({ x, y }) => x > view.x + 30 && x < view.x + view.width - 30 && y > view.y + 25 && y < view.y + view.height - 45;
    if (view.width && spots.every(isInside) && this.fitted === this.sketch) return;
    const [[left, right], [top, bottom]] = ["x", "y"].map((axis) => d3.extent(spots, (part) => part[axis]).map((edge) => edge ?? 0));
    const scale = Math.max(1, (right - left + 150) / width, (bottom - top + 130) / height);
    this.svg.attr("viewBox", [(left + right - width * scale) / 2, (top + bottom - height * scale) / 2 + 10, width * scale, height * scale].join(" "));
    this.fitted = this.sketch;
  }
}
