// Puts CSV and Excel buttons under every table. A table that shows only part of its rows names the file with all.

import { csrfToken } from "./page.js";

const KINDS = { csv: "CSV", xlsx: "Excel" };

function download(table, kind) {
  if (table.dataset.file) return location.assign(table.dataset.file.replace(".csv", `.${kind}`));
  const text = (cell) => [...cell.childNodes].filter((node) => !node.matches?.(".tag")).map((node) => node.textContent).join("").replace(/\s+/g, " ").trim();
  const heading = table.closest(".card")?.querySelector("h2")?.firstChild.textContent ?? "";
  const values = {
    kind,
    name: `${document.querySelector("h1").textContent} ${heading}`,
    rows: JSON.stringify([...table.rows].map((row) => [...row.cells].map(text))),
    csrfmiddlewaretoken: csrfToken(),
  };
  const form = Object.assign(document.createElement("form"), { method: "post", action: document.body.dataset.tableFile, hidden: true });
  form.append(...Object.entries(values).map(([name, value]) => Object.assign(document.createElement("input"), { name, value })));
  document.body.append(form);
  form.submit();
  form.remove();
}

for (const table of document.querySelectorAll("main table:has(thead):not(.inputs)")) {
  const line = Object.assign(document.createElement("p"), { className: "downloads" });
  for (const [kind, label] of Object.entries(KINDS)) {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "link", textContent: label });
    button.addEventListener("click", () => download(table, kind));
    line.append(button);
  }
  (table.closest(".scroll") ?? table).after(line);
}
