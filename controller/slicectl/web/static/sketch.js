// The drawing as data, and the changes that can be made to it.

export const blank = () => ({ nodes: [], links: [], share: "100%", split: true, domain: "testbed.example" });
export const isLink = (part) => "ends" in part;
export const kindOf = (part) => (!isLink(part) ? part.kind : part.is_lan ? "lan" : "link");
export const hasSpot = (part) => kindOf(part) !== "link";
export const parts = (sketch) => [...sketch.links, ...sketch.nodes];
export const nodeCalled = (sketch, id) => sketch.nodes.find((node) => node.id === id);

function freeName(sketch, stem) {
  const taken = new Set(parts(sketch).map((part) => part.id));
  for (let number = 1; ; number++) if (!taken.has(stem + number)) return stem + number;
}

// Along a widening spiral, so that few links are level with a third node.
function freeSpot(sketch) {
  const taken = parts(sketch).filter(hasSpot);
  const [x0, y0] = ["x", "y"].map((axis) => taken.reduce((sum, part) => sum + part[axis], 0) / (taken.length || 1));
  for (let step = 0; ; step++) {
    const [x, y] = [x0 + 22 * step ** 0.6 * Math.cos(step) * 1.6, y0 + 22 * step ** 0.6 * Math.sin(step)];
    if (taken.every((part) => Math.hypot((part.x - x) / 1.5, part.y - y) > 115)) return { x, y };
  }
}

export function add(sketch, kind, isTestbed) {
  const stem = kind === "server" ? (isTestbed ? "host" : "node") : kind;
  const usual = { server: { cores: "8", memory: "16 GiB", storage: "200 GiB" }, router: { routers: "15" } };
  const part = { id: freeName(sketch, stem), ...freeSpot(sketch) };
  if (kind === "lan") sketch.links.push(Object.assign(part, { ends: [], is_lan: true }));
  else sketch.nodes.push(Object.assign(part, { kind, amounts: (isTestbed && usual[kind]) || {} }));
  return part;
}

export function canJoin(a, b) {
  const [lan, node] = isLink(a) ? [a, b] : [b, a];
  return a !== b && hasSpot(b) && !isLink(node) && !(isLink(lan) && lan.ends.some((end) => end.node === node.id));
}

// Returns the link or the LAN.
export function join(sketch, a, b, isTestbed) {
  const [lan, node] = isLink(a) ? [a, b] : [b, a];
  if (isLink(lan)) {
    lan.ends.push({ node: node.id });
    return lan;
  }
  const link = { id: freeName(sketch, "link"), ends: [{ node: a.id }, { node: b.id }], bandwidth: isTestbed ? "1 Gbit/s" : "" };
  sketch.links.push(link);
  return link;
}

export function remove(sketch, part) {
  if (!isLink(part)) for (const link of sketch.links) link.ends = link.ends.filter((end) => end.node !== part.id);
  sketch.nodes = sketch.nodes.filter((node) => node !== part);
  sketch.links = sketch.links.filter((link) => link !== part && (link.is_lan || link.ends.length === 2));
}

// Links know their nodes by name, so no two may share one even while it is being typed. Returns whether it was free.
export function rename(sketch, part, id) {
  if (!id || parts(sketch).some((other) => other !== part && isLink(other) === isLink(part) && other.id === id)) return false;
  if (!isLink(part)) for (const end of sketch.links.flatMap((link) => link.ends)) if (end.node === part.id) end.node = id;
  part.id = id;
  return true;
}

export function keepSpots(sketch, earlier) {
  for (const part of parts(sketch)) {
    const old = parts(earlier).find((each) => each.id === part.id && isLink(each) === isLink(part));
    if (old?.is_lan) part.is_lan = true;
    if (old && hasSpot(old)) Object.assign(part, { x: old.x, y: old.y });
  }
  return sketch;
}
