// Where the planner is in the ship, and what is selected.

import { cellOf, partsOf } from "./plans.js";

export class View {
  constructor(data) {
    this.sections = data.sections;
    this.firstDeckTier = data.firstDeckTier;
    this.side = "arrival";
    this.faulty = new Set();
    this.held = null; // a box that is being moved
  }

  get bays() {
    return this.sections.flatMap((section) => section.bays);
  }

  goTo(side, cell) {
    [this.bay] = partsOf(cell);
    this.section = this.sections.find((section) => section.bays.includes(this.bay));
    Object.assign(this, { side, cursor: cell, anchor: cell, selected: new Set([cell]) });
  }

  showBay(bay) {
    const { rows, tiers } = this.sections.find((section) => section.bays.includes(bay));
    const [, row, tier] = this.cursor ? partsOf(this.cursor) : [];
    const lowestOnDeck = tiers.findLast((each) => each >= this.firstDeckTier) ?? tiers[0];
    this.goTo(this.side, cellOf(bay, rows.includes(row) ? row : rows[0], tiers.includes(tier) ? tier : lowestOnDeck));
  }

  select(rows, tiers) {
    // Bottom first, so that what is painted stands on what was painted before it.
    this.selected = new Set(tiers.toReversed().flatMap((tier) => rows.map((row) => cellOf(this.bay, row, tier))));
  }

  stretchTo(cell) {
    const between = (values, part) => {
      const ends = [this.anchor, cell].map((end) => values.indexOf(partsOf(end)[part]));
      return values.slice(Math.min(...ends), Math.max(...ends) + 1);
    };
    this.cursor = cell;
    this.select(between(this.section.rows, 1), between(this.section.tiers, 2));
  }

  // The tiers on the cursor's side of the covers.
  get level() {
    const onDeck = partsOf(this.cursor)[2] >= this.firstDeckTier;
    return this.section.tiers.filter((tier) => tier >= this.firstDeckTier === onDeck);
  }

  selectStack() {
    this.select([partsOf(this.cursor)[1]], this.level);
  }

  selectTier() {
    this.select(this.section.rows, [partsOf(this.cursor)[2]]);
  }

  beside(across, down) {
    const [, row, tier] = partsOf(this.cursor);
    const step = (values, value, by) => values[values.indexOf(value) + by] ?? value;
    return cellOf(this.bay, step(this.section.rows, row, across), step(this.section.tiers, tier, down));
  }

  // Where a restow can go on departure: the lowest free cell of the nearest other stack on deck.
  freeCell(plans, from) {
    const { rows, tiers, bays } = this.section;
    const home = rows.indexOf(partsOf(from)[1]);
    const deck = tiers.filter((tier) => tier >= this.firstDeckTier);
    const sharing = bays.filter((bay) => Math.abs(bay - this.bay) <= 1);
    const taken = (row, tier) => sharing.some((bay) => plans.at("departure", cellOf(bay, row, tier)).length);
    const nearestFirst = rows.toSorted((a, b) => Math.abs(rows.indexOf(a) - home) - Math.abs(rows.indexOf(b) - home));
    for (const row of nearestFirst.slice(1)) {
      const top = deck.findIndex((tier) => taken(row, tier));
      if (top !== 0 && deck.length) return cellOf(this.bay, row, top < 0 ? deck.at(-1) : deck[top - 1]);
    }
    return null;
  }
}
