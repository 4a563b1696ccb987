// Adds a row to a table of cranes or blocks. A crane also gets the next place along the quay.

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
    name.focus();
    name.select();
  });
}
