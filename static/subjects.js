// Shows one subject of a long form at a time. A subject with a mistake is marked, and the first such is shown.

const parts = [...document.querySelectorAll("[data-subject]")];
const tabOf = (part) => document.querySelector(`.tabs [href="#${part.dataset.subject}"]`);
const faulty = parts.filter((part) => part.querySelector(".errorlist"));

function show(chosen) {
  for (const part of parts) {
    part.hidden = part !== chosen;
    tabOf(part).ariaCurrent = part === chosen ? "page" : null;
  }
}

for (const part of faulty) tabOf(part).append(Object.assign(document.createElement("b"), { className: "errorlist", textContent: " !" }));
for (const part of parts) tabOf(part).addEventListener("click", () => show(part));
show(faulty[0] ?? parts.find((part) => `#${part.dataset.subject}` === location.hash) ?? parts[0]);
