// Draws one bay of one plan as a table, seen from astern.

import { cellOf, pad, signsOf } from "./plans.js";

const PALETTE = ["#7db8e8", "#7fd1a8", "#f5b45c", "#e3a6d1", "#d9d36a", "#a9a4ea", "#f0a08f", "#8fdcdc", "#c9b79c"];
const WEIGHT_CLASSES_T = [6, 12, 18, 24, Infinity];
const WEIGHT_COLOURS = ["#f3f7fb", "#d3e5f4", "#a9cdea", "#7db1dc", "#f0a08f"];

function element(tag, text, properties) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

// Replaces only the cells that differ, which spares the browser most of its layout.
function patch(body, lines) {
  const shape = (rows) => [...rows].map((row) => row.className + row.cells.length).join();
  if (shape(body.rows) !== shape(lines)) return body.replaceChildren(...lines);
  lines.forEach((line, index) => {
    const old = [...body.rows[index].cells];
    [...line.cells].forEach((cell, place) => cell.isEqualNode(old[place]) || old[place].replaceWith(cell));
  });
}

export class Colouring {
  constructor(plans) {
    this.plans = plans;
    this.by = "operation";
    this.seen = { pod: [], type: [] };
  }

  // What a box's cell says, and its colour. The text always tells what the colour does.
  of(side, cell, box) {
    if (this.by === "operation") return { text: this.plans.letter(side, cell, box) };
    if (this.by === "weight") {
      const tonnes = box.weight_kg === null ? null : Math.round(box.weight_kg / 1000);
      return { text: tonnes ?? "?", colour: WEIGHT_COLOURS[WEIGHT_CLASSES_T.findIndex((most) => tonnes < most)] };
    }
    const [value, seen] = [box[this.by] ?? "?", this.seen[this.by]];
    if (!seen.includes(value)) seen.push(value);
    return { text: this.by === "pod" ? value.slice(-3) : value.slice(0, 4), colour: PALETTE[seen.indexOf(value) % PALETTE.length] };
  }
}

export function drawGrid(table, view, plans, colouring) {
  const { section, bay, firstDeckTier } = view;
  const side = table.dataset.side;
  const neighbours = [bay - 1, bay + 1].filter((other) => section.bays.includes(other));

  function heading(text, dataset) {
    const th = element("th", text, { scope: "row" in dataset ? "col" : "row" });
    Object.assign(th.dataset, dataset);
    return th;
  }

  // A 40 ft cell needs room in at least one half. Where the profile has no stacks, every cell may exist.
  const halves = bay % 2 ? [bay] : [bay - 1, bay + 1];
  const stacks = section.stacks.filter((stack) => halves.includes(stack.bay));
  const inHull = (row, tier) => !stacks.length || stacks.some((stack) => stack.row === row && stack.lowest_tier <= tier && tier <= stack.highest_tier);

  function coverLine() {
    const covers = section.covers.filter((cover) => cover.bays.some((half) => halves.includes(half)));
    const cells = [element("td", "")];
    for (const row of section.rows) {
      const id = covers.find((cover) => cover.rows.includes(row))?.id;
      if (id && cells.at(-1).textContent === id) cells.at(-1).colSpan += 1;
      else cells.push(element("td", id ?? "", id ? { className: "cover", title: `Cover ${id}` } : {}));
    }
    return line(cells, "covers");
  }

  function boxCell(row, tier) {
    const cell = cellOf(bay, row, tier);
    const [box] = plans.at(side, cell);
    const taken = neighbours.some((other) => plans.at(side, cellOf(other, row, tier)).length);
    const td = element("td", taken ? "×" : "", { id: `${side}-${cell}`, className: taken ? "taken" : "", title: cell });
    td.dataset.cell = cell;
    if (box) {
      const { text, colour } = colouring.of(side, cell, box);
      Object.assign(td, { textContent: text, className: `full ${colour ? "" : text}`, title: `${cell} ${box.number}` });
      if (colour) td.style.setProperty("--cargo", colour);
      if (signsOf(box)) td.append(element("sup", signsOf(box)));
    } else if (!taken && !inHull(row, tier)) td.className = "outside";
    const here = side === view.side;
    td.ariaSelected = here && view.selected.has(cell);
    td.classList.toggle("cursor", here && cell === view.cursor);
    td.classList.toggle("held", view.held?.side === side && view.held.cell === cell);
    td.classList.toggle("fault", view.faulty.has(side + cell));
    return td;
  }

  function weights(tiers) {
    const cells = (row) => tiers.flatMap((tier) => [bay, ...neighbours].map((other) => cellOf(other, row, tier)));
    const tonnes = (row) => cells(row).flatMap((cell) => plans.at(side, cell)).reduce((sum, box) => sum + box.weight_kg / 1000, 0);
    return line([element("th", "t", { scope: "row", title: "Stack weight, tonnes" }), ...section.rows.map((row) => element("td", Math.round(tonnes(row)) || ""))], "weights");
  }

  function line(cells, className = "") {
    const tr = element("tr", "", { className });
    tr.append(...cells);
    return tr;
  }

  const tierLine = (tier) => line([heading(pad(tier), { tier }), ...section.rows.map((row) => boxCell(row, tier))]);
  const [deck, hold] = [true, false].map((onDeck) => section.tiers.filter((tier) => tier >= firstDeckTier === onDeck));
  patch(table.tBodies[0], [
    line([element("td", ""), ...section.rows.map((row) => heading(pad(row), { row }))]),
    weights(deck),
    ...deck.map(tierLine),
    coverLine(),
    ...hold.map(tierLine),
    ...(hold.length ? [weights(hold)] : []),
  ]);
  table.caption.textContent = `Bay ${pad(bay)} on ${side}`;
  if (side === view.side) table.setAttribute("aria-activedescendant", `${side}-${view.cursor}`);
  else table.removeAttribute("aria-activedescendant");
}
