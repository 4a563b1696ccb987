// Runs axe on the page, and returns the rule and the first element of each serious or critical finding.
async () => {
  const isSerious = (each) => ["serious", "critical"].includes(each.impact);
  const lesser = axe._audit.rules.filter((rule) => rule.impact && !isSerious(rule));
  const rules = Object.fromEntries(lesser.map((rule) => [rule.id, { enabled: false }]));

  // A long table or print-out takes axe many seconds, so a row or a sheet that has nothing new is taken out meanwhile.
  const kindOf = (element) => [element.tagName, element.getAttribute("class"), element.getAttributeNames(), !element.textContent.trim()].join();
  const seenIn = new Map();
  const takenOut = [];
  for (const part of document.querySelectorAll(".paper > section, .paper tbody > tr, #moves tbody > tr")) {
    const seen = seenIn.get(part.parentNode) ?? new Set();
    seenIn.set(part.parentNode, seen);
    const kindsBefore = seen.size;
    for (const element of [part, ...part.querySelectorAll("*")]) seen.add(kindOf(element));
    if (seen.size === kindsBefore) {
      const place = new Comment();
      part.replaceWith(place);
      takenOut.push({ part, place });
    }
  }
  const { violations } = await axe.run({ rules, resultTypes: ["violations"], selectors: false, preload: false });
  for (const { part, place } of takenOut) place.replaceWith(part);
  return violations.filter(isSerious).map((found) => [found.id, found.nodes[0].html.slice(0, 200)]);
}
