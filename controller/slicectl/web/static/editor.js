// Joins the canvas, the forms and the server's verdict. Whichever of the drawing and the text changed last counts.

import { Canvas, title } from "./canvas.js";
import { append } from "./elements.js";
import { printable } from "./printable.js";
import * as sketches from "./sketch.js";

const PAUSE_MS = 300;
const $ = (id) => document.getElementById(id);
const [order, text, panel] = [$("order"), $("rspec"), $("chosen")];
const isTestbed = "testbed" in order.elements;
const history = [];
let sketch = sketches.blank(), chosen = null, verdict = {};
let isDrawn = false; // otherwise the text counts, as it was pasted
let isInStep = true; // whether the drawing shows what counts; if not, a change to it would throw the text away
let upload = null, timer = null, latest = null, isChecked = true;

const canvas = new Canvas($("canvas"), {
  choose(part) {
    chosen = part;
    show();
  },
  join: (a, b) => change(() => (chosen = sketches.join(sketch, a, b, isTestbed))),
  remove: (part) => change(() => {
    sketches.remove(sketch, part);
    chosen = null;
  }),
});

const state = () => JSON.stringify({ sketch, isDrawn, text: text.value });

function restore(saved) {
  ({ sketch, isDrawn, text: text.value } = JSON.parse(saved));
  [chosen, verdict, upload] = [null, {}, null];
  if (!isDrawn) return textChanged();
  isInStep = true;
  show();
  checkSoon();
}

function textChanged() {
  [isDrawn, isInStep] = [false, !text.value.trim() && !upload];
  if (isInStep) [sketch, chosen] = [sketches.blank(), null];
  show();
  checkSoon();
}

function remember() {
  history.push(state());
  $("undo").disabled = false;
}

function change(act) {
  remember();
  act();
  isDrawn = true;
  show();
  checkSoon();
}

function show() {
  canvas.show(sketch, chosen, verdict);
  for (const input of order.querySelectorAll("[data-option]")) {
    const value = sketch[input.dataset.option];
    if (input.options && ![...input.options].some((option) => option.value === value)) input.add(new Option(`Soft, ${value}`, value));
    if (input.type === "checkbox") input.checked = Boolean(value);
    else if (input.value !== value) input.value = value;
  }
  for (const control of document.querySelectorAll("[data-add], [data-option]")) control.disabled = !isInStep;
  $("canvas").toggleAttribute("inert", !isInStep);
  $("canvas").style.pointerEvents = isInStep ? "" : "none";
  $("locked").hidden = isInStep;
  panel.hidden = !chosen || !isInStep;
  if (chosen) showPanel();
}

let inPanel;

function showPanel() {
  $("chosen-title").textContent = title(chosen);
  for (const row of panel.querySelectorAll("[data-kinds]")) row.hidden = !row.dataset.kinds.split(" ").includes(sketches.kindOf(chosen));
  for (const input of panel.querySelectorAll("[data-field]")) {
    const [holder, key] = fieldOf(input);
    if (input !== document.activeElement || inPanel !== chosen) input.value = holder?.[key] ?? "";
  }
  const all = sketches.parts(sketch), picked = $("peer").value;
  const peers = all.filter((part) => sketches.canJoin(chosen, part));
  $("peer").replaceChildren(...peers.map((part) => new Option(printable(part.id), all.indexOf(part), false, String(all.indexOf(part)) === picked)));
  $("join").disabled = !peers.length;
  $("members").replaceChildren();
  for (const end of chosen.is_lan ? chosen.ends : []) {
    const button = append($("members"), "button", { type: "button", class: "quiet" }, `Unlink ${printable(end.node)}`);
    button.onclick = () => change(() => chosen.ends.splice(chosen.ends.indexOf(end), 1));
  }
  inPanel = chosen;
}

function fieldOf(input) {
  const [first, second] = input.dataset.field.split(".");
  return second ? [chosen[first], second] : [chosen, first];
}

function showVerdict() {
  const box = $("verdict");
  box.classList.toggle("fits", verdict.fits === true);
  box.classList.toggle("refused", verdict.fits === false);
  box.replaceChildren();
  append(box, "h2", {}, (verdict.fits ? "✓ " : "✕ ") + verdict.headline);
  for (const reason of verdict.reasons ?? []) append(box, "p", {}, printable(reason.message));
  for (const hint of verdict.hints ?? []) {
    const row = append(box, "p", { class: "hint" }), words = printable(hint.text);
    if (hint.sketch || hint.start) append(row, "button", { class: "quiet", "aria-label": `Apply: ${words}` }, "Apply").onclick = () => apply(hint);
    append(row, "span", {}, words);
  }
  const notes = [verdict.detail, verdict.sketch === null && "It is too large to draw.", ...(verdict.warnings ?? [])];
  for (const note of notes.filter(Boolean)) append(box, "p", { class: "soft" }, printable(note));
}

function apply(hint) {
  if (hint.start) {
    order.elements.start.value = hint.start;
    checkSoon();
  } else change(() => ([sketch, chosen] = [sketches.keepSpots(hint.sketch, sketch), null]));
}

function checkSoon() {
  clearTimeout(timer);
  latest?.abort(); // so that the server stops solving it
  [isChecked, latest] = [false, null];
  $("verdict").ariaBusy = "true";
  timer = setTimeout(check, PAUSE_MS);
  keep();
}

// So that a reload, Back or a lapsed sign-in loses nothing.
function keep() {
  try {
    sessionStorage.setItem(location.pathname, state());
  } catch {
    sessionStorage.removeItem(location.pathname); // it is too large
  }
}

async function check() {
  clearTimeout(timer);
  if (!isDrawn && !upload && !text.value.trim()) {
    [isChecked, verdict, $("verdict").ariaBusy] = [true, {}, "false"];
    Object.assign($("verdict"), { className: "card", textContent: "Add a node, or paste an RSpec below." });
    return;
  }
  latest?.abort();
  const fields = new URLSearchParams(new FormData(order)), mine = (latest = new AbortController());
  if (isDrawn || upload) fields.delete("rspec");
  for (const entry of Object.entries(upload ?? (isDrawn ? { sketch: JSON.stringify(sketch) } : {}))) fields.set(...entry);
  const answer = await fetch("/editor/check", { method: "POST", body: fields, signal: mine.signal }).then((reply) => reply.json())
    .catch(() => ({ error: "The server did not answer." }));
  if (latest !== mine) return;
  verdict = answer.error ? { fits: false, headline: "It could not be checked.", reasons: [{ message: answer.error }] } : answer;
  if (verdict.rspec !== undefined && (isDrawn || upload)) text.value = verdict.rspec;
  if (verdict.sketch !== undefined) [sketch, chosen, isInStep] = [verdict.sketch ?? sketches.blank(), null, Boolean(verdict.sketch)];
  if (upload && verdict.rspec === undefined) {
    ({ isDrawn } = JSON.parse(history.pop()));
    [isInStep, verdict.detail] = [isDrawn || !text.value.trim(), "The RSpec below is still the earlier one."];
  }
  // A drawing that could not be written must not be submitted as its last RSpec.
  isChecked = !isDrawn || verdict.rspec !== undefined;
  upload = null;
  $("verdict").ariaBusy = "false";
  show();
  showVerdict();
  keep();
}

for (const button of document.querySelectorAll("[data-add]")) {
  button.onclick = () => change(() => (chosen = sketches.add(sketch, button.dataset.add, isTestbed)));
}
$("join").onclick = () => canvas.on.join(chosen, sketches.parts(sketch)[$("peer").value]);
$("remove").onclick = () => canvas.on.remove(chosen);
$("undo").onclick = () => {
  if (history.length) restore(history.pop());
  $("undo").disabled = !history.length;
};
$("clear").onclick = () => {
  remember();
  text.value = "";
  textChanged();
};
panel.oninput = ({ target }) => {
  if (!target.dataset.field) return;
  const [holder, key] = fieldOf(target);
  change(() => {
    if (key !== "id") holder[key] = target.value;
    else target.setCustomValidity(sketches.rename(sketch, chosen, target.value.trim()) ? "" : "It needs a name of its own.");
  });
};
panel.onchange = ({ target }) => target.reportValidity();
order.oninput = ({ target }) => {
  if (target.dataset.option) change(() => (sketch[target.dataset.option] = target.type === "checkbox" ? target.checked : target.value));
  else if (["start", "for"].includes(target.name) && (isDrawn || text.value)) checkSoon();
};
text.onbeforeinput = () => isInStep && remember();
text.oninput = textChanged;
$("file").onchange = ({ target: { files: [file] } }) => {
  if (!file) return;
  const reader = new FileReader();
  reader.onload = () => {
    remember();
    upload = { file: reader.result.split(",")[1] ?? "", file_name: file.name };
    textChanged();
  };
  reader.readAsDataURL(file);
};
order.onsubmit = async (event) => {
  if (isChecked) return;
  event.preventDefault();
  await check();
  if (isChecked) order.requestSubmit(event.submitter);
};

const saved = sessionStorage.getItem(location.pathname);
if (saved) restore(saved);
else textChanged();
