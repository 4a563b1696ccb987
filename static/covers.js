// Draws one section's hatch covers on its bay, and lets them be dragged. The form's text fields hold the truth.

const CELL = 26;
const MARGIN = 24;
const COVER_HEIGHT = 16;
const GRIP = 8;
const FIRST_DECK_TIER = 50;
const PAUSE_MS = 200;
const $ = (id) => document.getElementById(id);
const form = $("vessel");
const svg = $("covers");
const cargo = JSON.parse($("cargo").textContent);
const pad = (number) => String(number).padStart(2, "0");
const athwart = (row) => (row % 2 ? (row + 1) / 2 : -row / 2);
const numbers = (text) => (text.match(/\d+/g) ?? []).map(Number);
const tableRows = () => [...form.querySelectorAll("tbody tr:has([name$=-bays])")];
const input = (row, name) => row.querySelector(`[name$=-${name}]`);

let shown = tableRows()[0];
let chosen = 0;
let restows = null; // by the latest preview

// The section as it is typed. A cover is its first and last place from port.
function read() {
  const count = Math.min(30, Number(input(shown, "rows").value) || 0);
  const rows = Array.from({ length: count }, (_, index) => index + 1 - (count % 2)).sort((a, b) => athwart(a) - athwart(b));
  const tiers = ["deck", "hold"].map((level) => {
    const [low, high = low] = numbers(input(shown, level).value);
    return low === undefined || high < low || high > 130 ? [] : Array.from({ length: (high - low) / 2 + 1 }, (_, index) => low + 2 * index).reverse();
  });
  const covers = input(shown, "covers").value.split(/[,;]/).map(numbers).filter((ends) => ends.length);
  const places = covers.map(([one, other = one]) => [rows.indexOf(one), rows.indexOf(other)].sort((a, b) => a - b));
  return { rows, deck: tiers[0], hold: tiers[1], bays: numbers(input(shown, "bays").value), covers: places.filter(([first]) => first >= 0) };
}

function write(section) {
  input(shown, "covers").value = section.covers.map((ends) => ends.map((place) => pad(section.rows[place])).join("-")).join(", ");
  draw();
  preview();
}

function shape(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

function boxesOf(section, x, y) {
  const letters = new Map();
  for (let bay = section.bays[0]; bay <= section.bays.at(-1) && bay < section.bays[0] + 9; bay++) {
    for (const [row, tier, letter, name] of cargo[bay] ?? []) {
      const now = restows && "RF".includes(letter) ? (restows.has(name) ? "R" : "F") : letter;
      const before = letters.get(`${row} ${tier}`);
      if (!before || "RIEF".indexOf(now) < "RIEF".indexOf(before)) letters.set(`${row} ${tier}`, now);
    }
  }
  return section.rows.flatMap((row, place) =>
    [...section.deck, ...section.hold].map((tier) => {
      const letter = letters.get(`${row} ${tier}`);
      const box = shape("g", { class: letter ? `box ${letter}` : "slot", transform: `translate(${x(place)} ${y(tier)})` });
      box.append(shape("rect", { width: CELL - 1, height: CELL - 1 }), shape("text", { x: CELL / 2, y: 17 }, letter));
      return box;
    }),
  );
}

function draw() {
  const hadFocus = svg.contains(document.activeElement);
  $("sections").replaceChildren(
    ...tableRows().map((row) => {
      const button = Object.assign(document.createElement("button"), { type: "button", textContent: input(row, "bays").value || "new" });
      button.ariaCurrent = row === shown ? "true" : null;
      button.addEventListener("click", () => show(row));
      return button;
    }),
  );
  if (!shown) return;
  const section = read();
  const x = (place) => MARGIN + place * CELL;
  const coversY = MARGIN + section.deck.length * CELL + 3;
  // Covers lie on two levels in turn, so that those that share a row can both be seen.
  const y = (tier) => (tier >= FIRST_DECK_TIER ? MARGIN + section.deck.indexOf(tier) * CELL : coversY + 2 * COVER_HEIGHT + 5 + section.hold.indexOf(tier) * CELL);
  const [width, height] = [x(section.rows.length) + 2, coversY + 2 * COVER_HEIGHT + 7 + section.hold.length * CELL];
  const covers = section.covers.map(([first, last], index) => {
    const label = `${pad(section.rows[first])}-${pad(section.rows[last])}`;
    const cover = shape("g", {
      class: `hatch${index === chosen ? " chosen" : ""}`,
      transform: `translate(${x(first)} ${coversY + (index % 2) * (COVER_HEIGHT + 1)})`,
      tabindex: 0,
      role: "button",
      "aria-label": `Cover over rows ${label}`,
      "data-index": index,
    });
    const length = (last - first + 1) * CELL - 1;
    cover.append(
      shape("rect", { width: length, height: COVER_HEIGHT }),
      shape("text", { x: length / 2, y: 12 }, first < last ? label : ""),
      shape("rect", { class: "grip", "data-end": 0, width: GRIP, height: COVER_HEIGHT }),
      shape("rect", { class: "grip", "data-end": 1, x: length - GRIP, width: GRIP, height: COVER_HEIGHT }),
    );
    return cover;
  });
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.setAttribute("width", width);
  svg.replaceChildren(
    ...section.rows.map((row, place) => shape("text", { class: "axis", x: x(place) + CELL / 2, y: 16 }, pad(row))),
    ...[...section.deck, ...section.hold].map((tier) => shape("text", { class: "axis", x: 11, y: y(tier) + 17 }, pad(tier))),
    ...boxesOf(section, x, y),
    ...covers,
  );
  $("drawn").textContent = `Bays ${input(shown, "bays").value}, seen from astern`;
  if (hadFocus) covers[chosen]?.focus();
}

function show(row) {
  [shown, chosen] = [row, 0];
  draw();
}

// `end` is 0 for port, 1 for starboard, and undefined for the whole cover.
function moved([first, last], by, end, count) {
  const within = (place, least, most) => Math.max(least, Math.min(most, place));
  if (end === 0) return [within(first + by, 0, last), last];
  if (end === 1) return [first, within(last + by, first, count - 1)];
  const step = within(by, -first, count - 1 - last);
  return [first + step, last + step];
}

function change(action) {
  const section = read();
  action(section);
  write(section);
}

let dragging = null;
svg.addEventListener("pointerdown", (event) => {
  const cover = event.target.closest(".hatch");
  if (!cover) return;
  event.preventDefault();
  chosen = Number(cover.dataset.index);
  const { end } = event.target.dataset;
  dragging = { fromX: event.clientX, by: 0, ends: read().covers[chosen], end: end && Number(end) };
  svg.setPointerCapture(event.pointerId);
  draw();
  svg.querySelector(".chosen").focus();
});
svg.addEventListener("pointermove", (event) => {
  const by = dragging && Math.round((event.clientX - dragging.fromX) / (CELL * svg.getScreenCTM().a));
  if (!dragging || by === dragging.by) return;
  dragging.by = by;
  change((section) => (section.covers[chosen] = moved(dragging.ends, by, dragging.end, section.rows.length)));
});
for (const type of ["pointerup", "pointercancel"]) svg.addEventListener(type, () => (dragging = null));
svg.addEventListener("keydown", (event) => {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!by) return;
  event.preventDefault();
  chosen = Number(event.target.dataset.index);
  const end = event.shiftKey ? 1 : event.altKey ? 0 : undefined;
  change((section) => (section.covers[chosen] = moved(section.covers[chosen], by, end, section.rows.length)));
});
svg.addEventListener("focusin", ({ target }) => {
  if (Number(target.dataset.index) === chosen) return;
  chosen = Number(target.dataset.index);
  draw();
});

$("remove").addEventListener("click", () => change((section) => section.covers.splice(chosen, 1)));
$("part").addEventListener("click", () =>
  change(({ covers }) => {
    const [first, last] = covers[chosen] ?? [];
    const middle = Math.floor((first + last) / 2);
    if (first < last) covers.splice(chosen, 1, [first, middle], [middle + 1, last]);
  }),
);
$("add").addEventListener("click", () =>
  change(({ covers, rows }) => {
    const free = Math.max(0, rows.findIndex((_, place) => covers.every(([first, last]) => place < first || place > last)));
    if (rows.length) chosen = covers.push([free, free]) - 1;
  }),
);

function note(text, kind = "") {
  return Object.assign(document.createElement("p"), { className: `note ${kind}`, textContent: text });
}

function listed(cells) {
  const all = Object.entries(cells).map(([name, cell]) => `${name} in ${cell}`);
  return all.slice(0, 12).join(", ") + (all.length > 12 ? ` and ${all.length - 12} more` : "");
}

function tell({ errors, overlaps, call, restows: names, added, spared }) {
  if (errors.length) return $("effect").replaceChildren(...errors.map((text) => note(text, "bad")));
  restows = new Set(names);
  const [more, fewer] = [added, spared].map((cells) => Object.keys(cells).length);
  const notes = overlaps.map((text) => note(`${text[0].toUpperCase()}${text.slice(1)}.`, "warn"));
  if (call) notes.push(note(`${call} has ${names.length} restow${names.length === 1 ? "" : "s"} with these covers${more || fewer ? "" : ", as before"}.`));
  if (more) notes.push(note(`${more} more: ${listed(added)}.`, "warn"));
  if (fewer) notes.push(note(`${fewer} fewer: ${listed(spared)}.`, "good"));
  $("effect").replaceChildren(...notes);
  draw();
}

let timer = null;
let asked = 0;
function preview() {
  clearTimeout(timer);
  const number = ++asked;
  $("effect").ariaBusy = "true";
  timer = setTimeout(async () => {
    const answer = await fetch(form.dataset.preview, { method: "POST", body: new FormData(form) })
      .then((response) => response.json())
      .catch(() => ({ errors: ["The server does not answer, so the restows are not known."] }));
    if (number !== asked) return;
    $("effect").ariaBusy = "false";
    tell(answer);
  }, PAUSE_MS);
}

form.addEventListener("input", () => (draw(), preview()));
form.querySelector("tbody").addEventListener("focusin", ({ target }) => target.closest("tr") !== shown && show(target.closest("tr")));
draw();
preview();
