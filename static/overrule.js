// A planner's changes to one bay's list of lifts. The server times each, or names the rule that it breaks.

const KINDS = { discharge: "Discharge", load: "Load", shift: "Shift", cover_off: "Cover off", cover_on: "Cover on" };
const form = document.getElementById("overrule");
const body = form.querySelector("tbody");
const verdict = document.getElementById("verdict");
const undo = document.getElementById("undo");
const { first_cover: firstCover, direction, single_cycles: singleCycles } = form.elements;
const earlier = [];
let shown = JSON.parse(form.querySelector("script").textContent);
let pattern = readPattern();
let chosen = 0;
let asked = 0;

function readPattern() {
  return { firstCover: firstCover.value, direction: direction.value, singleCycles: singleCycles.checked };
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const lines = (texts) => texts.flatMap((text, index) => (index ? [" ", element("br"), text] : [text]));

function rowOf(row, index) {
  const isTwin = row.lift.names.length === 2;
  const badge = isTwin ? [element("b", { className: "badge twin" }, "TWIN"), " "] : [];
  const actions = [];
  if (isTwin) actions.push(element("button", { type: "button", className: "link", onclick: () => part(index) }, "Part"));
  if (row.may_join) {
    const label = `Join with ${row.may_join}`;
    actions.push(element("button", { type: "button", className: "link", onclick: () => join(index) }, label));
  }
  return element(
    "tr",
    { draggable: true, className: [isTwin && "twin", index === shown.broken_at && "broken"].filter(Boolean).join(" ") },
    element("td", { className: "n" }, index + 1),
    element("td", { className: "tight" }, ...badge, KINDS[row.lift.kind]),
    element("td", { className: "code" }, ...lines(row.lift.names), ...(row.marks ?? []).map((mark) => element("b", { className: `mark ${mark.kind}` }, mark.text))),
    element("td", { className: "code" }, ...lines(row.from ?? [])),
    element("td", { className: "code" }, ...lines(row.to ?? [])),
    element("td", { className: "n" }, shown.workable ? row.seconds : "–"),
    element("td", {}, ...actions),
  );
}

function draw() {
  const hadFocus = body.contains(document.activeElement);
  body.replaceChildren(...shown.rows.map(rowOf));
  form.elements.lifts.value = JSON.stringify(shown.rows.map((row) => row.lift));
  form.elements.keep.disabled = !shown.workable;
  undo.disabled = earlier.length === 0;
  verdict.textContent = shown.verdict;
  verdict.className = `note ${shown.workable === false ? "bad" : shown.workable && earlier.length ? "good" : ""}`;
  choose(chosen, hadFocus);
}

function choose(index, focus) {
  chosen = Math.max(0, Math.min(shown.rows.length - 1, index));
  for (const row of body.rows) {
    row.ariaCurrent = row.sectionRowIndex === chosen ? "true" : null;
    row.tabIndex = row.sectionRowIndex === chosen ? 0 : -1;
  }
  if (focus) body.rows[chosen].focus();
}

// With no rows, the server makes the list from the pattern.
async function tryOut(rows) {
  earlier.push({ shown, pattern });
  pattern = readPattern();
  shown = { rows: rows ?? shown.rows, verdict: "Timing…" };
  draw();
  const sent = new FormData(form);
  if (!rows) sent.delete("lifts");
  const number = ++asked;
  const answer = await fetch(form.dataset.preview, { method: "POST", body: sent })
    .then((response) => response.json())
    .catch(() => ({ verdict: "The server does not answer, or you may not change this schedule.", workable: false }));
  if (number !== asked) return;
  shown = { rows: shown.rows, ...answer };
  draw();
}

function move(from, to) {
  if (to === from || to < 0 || to >= shown.rows.length) return;
  chosen = to;
  tryOut(shown.rows.toSpliced(from, 1).toSpliced(to, 0, shown.rows[from]));
}

function part(index) {
  const { kind, names } = shown.rows[index].lift;
  tryOut(shown.rows.toSpliced(index, 1, ...names.map((name) => ({ lift: { kind, names: [name] } }))));
}

// The twin takes the place of the box that was chosen.
function join(index) {
  const { lift, may_join: other } = shown.rows[index];
  const isOther = (row) => row.lift.names[0] === other && row.lift.kind === lift.kind;
  if (!shown.rows.some(isOther)) {
    verdict.textContent = `${other} is shifted on board, so it cannot be twinned.`;
    return;
  }
  const twin = { lift: { kind: lift.kind, names: [lift.names[0], other] } };
  const rows = shown.rows.with(index, twin).filter((row) => !isOther(row));
  chosen = rows.indexOf(twin);
  tryOut(rows);
}

const indexOf = (event) => event.target.closest("tr").sectionRowIndex;
for (const type of ["pointerdown", "dragstart"]) body.addEventListener(type, (event) => choose(indexOf(event)));
body.addEventListener("dragover", (event) => event.preventDefault());
body.addEventListener("drop", (event) => {
  event.preventDefault();
  move(chosen, indexOf(event));
});
body.addEventListener("keydown", (event) => {
  const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (!step) return;
  event.preventDefault();
  if (event.altKey) move(chosen, chosen + step);
  else choose(chosen + step, true);
});
for (const button of form.querySelectorAll("[data-nudge]")) {
  button.addEventListener("click", () => move(chosen, chosen + Number(button.dataset.nudge)));
}
undo.addEventListener("click", () => {
  asked++;
  // A state that was left before its answer came has no verdict to go back to.
  do ({ shown, pattern } = earlier.pop());
  while (shown.workable === undefined);
  firstCover.value = pattern.firstCover;
  direction.value = pattern.direction;
  singleCycles.checked = pattern.singleCycles;
  draw();
});
form.addEventListener("change", () => tryOut(null));
draw();
