// Adds a row to a table of inputs. A crane also gets the next place along the quay.

for (const button of document.querySelectorAll("[data-add-row]")) {
  const card = button.closest(".card");
  const rows = card.querySelector("tbody");
  const total = card.querySelector("[name$=-TOTAL_FORMS]");
  button.addEventListener("click", () => {
    const places = [...rows.querySelectorAll("[name$=-place]")].map((input) => Number(input.value) || 0);
    rows.insertAdjacentHTML("beforeend", card.querySelector("template").innerHTML.replaceAll("__prefix__", total.value));
    total.value = Number(total.value) + 1;
    const [place, name] = ["place", "name"].map((key) => rows.lastElementChild.querySelector(`[name$=-${key}]`));
    if (place) {
      place.value = Math.max(0, ...places) + 1;
      name.value = `QC ${place.value}`;
    }
    const first = name ?? rows.lastElementChild.querySelector("[type=text]");
    first.focus();
    first.select();
  });
}

// Beside each crane: the moves per hour that its speeds imply.
const form = document.querySelector("form[data-pace]");

async function showPace(row) {
  const inputs = [...form.querySelectorAll(".field input[type=number]"), ...row.querySelectorAll("[name$=_m_per_min]")];
  const query = new URLSearchParams(inputs.map((input) => [input.name.split("-").at(-1), input.value]));
  const asked = (row.asked = String(query));
  const { moves_per_hour } = await (await fetch(`${form.dataset.pace}?${query}`)).json();
  if (asked === row.asked) row.querySelector("output").value = moves_per_hour?.toFixed(1) ?? "–";
}

function showPaces(event) {
  const row = event?.target.closest("tr:has(output)");
  for (const each of row ? [row] : form.querySelectorAll("tr:has(output)")) showPace(each).catch(() => {});
}

if (form) {
  form.addEventListener("input", showPaces);
  form.querySelector("[data-add-row]").addEventListener("click", showPaces);
  showPaces();
}
