// The two bay plans being edited. Each maps a cell to its boxes, which are replaced and never changed,
// so that undoing and finding what has changed are both a comparison.

export const SIDES = ["arrival", "departure"];
export const otherSide = (side) => SIDES[1 - SIDES.indexOf(side)];
export const pad = (number, digits = 2) => String(number).padStart(digits, "0");
export const cellOf = (bay, row, tier) => pad(bay, 3) + pad(row) + pad(tier);
export const partsOf = (cell) => [cell.slice(0, 3), cell.slice(3, 5), cell.slice(5)].map(Number);

export const signsOf = (box) => (box.dangerous ? "!" : "") + (box.temperature_c != null ? "*" : "") + (box.oversize || box.break_bulk ? "^" : "");

const EMPTY = [];

export class Plans {
  constructor(data) {
    this.port = data.port;
    this.cells = {};
    for (const side of SIDES) {
      this.cells[side] = new Map();
      for (const [cell, number, type, weight_kg, pol, pod, special] of data.plans[side]) {
        const box = { origin: number, number, type, weight_kg, pol, pod, ...special };
        this.cells[side].set(cell, [...this.at(side, cell), box]);
      }
    }
    this.done = [];
    this.undone = [];
    this.forced = new Set(); // restows that the server has found
    this.markSaved();
    this.index();
  }

  at(side, cell) {
    return this.cells[side].get(cell) ?? EMPTY;
  }

  markSaved() {
    this.saved = Object.fromEntries(SIDES.map((side) => [side, new Map(this.cells[side])]));
    this.touched = new Set([...this.done, ...this.undone].flat().map(({ cell }) => cell));
  }

  index() {
    this.places = Object.fromEntries(SIDES.map((side) => [side, new Map()]));
    for (const side of SIDES) {
      for (const [cell, boxes] of this.cells[side]) for (const box of boxes) this.places[side].set(box.number, cell);
    }
  }

  letter(side, cell, box) {
    const there = this.places[otherSide(side)].get(box.number);
    if (!there) return side === "arrival" ? "I" : "E";
    return there !== cell || this.forced.has(box.number) ? "R" : "F";
  }

  changes() {
    const changed = (side) => [...this.touched].filter((cell) => this.at(side, cell) !== (this.saved[side].get(cell) ?? EMPTY));
    return Object.fromEntries(SIDES.map((side) => [side, changed(side).map((cell) => ({ cell, boxes: this.at(side, cell) }))]));
  }

  get dirty() {
    return Object.values(this.changes()).some((cells) => cells.length);
  }

  // Runs `action`, whose calls to `set` make one step to undo.
  edit(action) {
    this.step = [];
    action();
    if (this.step.length) {
      this.done.push(this.step);
      this.undone = [];
    }
  }

  set(side, cell, boxes) {
    const [before, after] = [this.at(side, cell), boxes.length ? boxes : EMPTY];
    if (before === after) return;
    this.step.push({ side, cell, before, after });
    this.touched.add(cell);
    this.place(side, cell, after);
  }

  // Of a repeated number, the index knows one cell; `index` mends that when the edit is checked.
  place(side, cell, boxes) {
    for (const box of this.at(side, cell)) if (this.places[side].get(box.number) === cell) this.places[side].delete(box.number);
    this.cells[side].set(cell, boxes);
    for (const box of boxes) this.places[side].set(box.number, cell);
  }

  undo() {
    this.replay(this.done, this.undone, (step) => step.toReversed().map((change) => [change, change.before]));
  }

  redo() {
    this.replay(this.undone, this.done, (step) => step.map((change) => [change, change.after]));
  }

  replay(from, to, values) {
    if (!from.length) return;
    to.push(from.pop());
    for (const [{ side, cell }, boxes] of values(to.at(-1))) this.place(side, cell, boxes);
  }

  // A drawn box gets a stand-in number, so that it can be told from every other.
  newBox(side, cell, letter) {
    const number = "NN" + pad(Math.floor(Math.random() * 1e9), 9);
    const ports = { I: { pod: this.port }, E: { pol: this.port } }[letter];
    const type = partsOf(cell)[0] % 2 ? "22G1" : "42G1";
    return { origin: number, number, type, weight_kg: null, pol: null, pod: null, ...ports };
  }

  withoutBox(side, number) {
    const cell = this.places[side].get(number);
    if (cell) this.set(side, cell, this.at(side, cell).filter((box) => box.number !== number));
  }

  paint(side, cell, letter, freeCell) {
    const home = { I: "arrival", E: "departure", R: "arrival" }[letter] ?? side;
    const [box = this.newBox(home, cell, letter)] = [...this.at(home, cell), ...("FR".includes(letter) ? this.at(otherSide(home), cell) : [])];
    if (letter === "R" && this.at(home, cell).includes(box) && this.letter(home, cell, box) === "R") return;
    const target = letter === "R" ? freeCell(cell) : cell;
    if (!target) return;
    if (!this.at(home, cell).includes(box)) {
      this.withoutBox(home, box.number);
      this.set(home, cell, [box]);
    }
    this.withoutBox(otherSide(home), box.number);
    if ("FR".includes(letter)) this.set(otherSide(home), target, [box]);
  }

  swap(side, one, other) {
    const [first, second] = [this.at(side, one), this.at(side, other)];
    this.set(side, one, second);
    this.set(side, other, first);
  }

  // A box that is in both plans changes in both.
  describe(side, cell, values) {
    for (const box of this.at(side, cell)) {
      for (const [where, at] of [[side, cell], [otherSide(side), this.places[otherSide(side)].get(box.number)]]) {
        if (at) this.set(where, at, this.at(where, at).map((each) => (each.number === box.number ? { ...each, ...values } : each)));
      }
    }
  }
}
