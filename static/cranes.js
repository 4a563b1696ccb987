// Adds a row to the terminal's cranes.

const rows = document.getElementById("cranes");
const total = document.querySelector("[name=cranes-TOTAL_FORMS]");

document.getElementById("add-crane").addEventListener("click", () => {
  const places = [...rows.querySelectorAll("[name$=-place]")].map((input) => Number(input.value) || 0);
  const place = Math.max(0, ...places) + 1;
  const row = document.getElementById("new-crane").innerHTML.replaceAll("__prefix__", total.value);
  rows.insertAdjacentHTML("beforeend", row);
  total.value = Number(total.value) + 1;
  rows.lastElementChild.querySelector("[name$=-place]").value = place;
  const name = rows.lastElementChild.querySelector("[name$=-name]");
  name.value = `QC ${place}`;
  name.select();
});
