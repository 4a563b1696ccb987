// What every page has: keys that follow links, and forms that are sent only once.

export function isShortcut(event) {
  const typing = event.target.matches("input:not([type=range]), select, textarea");
  return !(typing || event.altKey || event.ctrlKey || event.metaKey);
}

document.addEventListener("keydown", (event) => {
  const link = [...document.querySelectorAll("a[data-key]")].find((a) => a.dataset.key === event.key);
  if (link && isShortcut(event)) link.click();
});

const RESEND_AFTER_MS = 3000;
for (const form of document.querySelectorAll("form[method=post]")) {
  let sentAt = -Infinity;
  form.addEventListener("submit", (event) => {
    if (event.timeStamp - sentAt < RESEND_AFTER_MS) event.preventDefault();
    else sentAt = event.timeStamp;
  });
}

// From the cookie, which a new login in another tab renews.
export const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";

for (const select of document.querySelectorAll("select[data-submit]")) select.addEventListener("change", () => select.form.submit());
for (const button of document.querySelectorAll("[data-print]")) button.addEventListener("click", () => print());
for (const button of document.querySelectorAll("[data-choose]")) {
  const radios = button.form.querySelectorAll(`[type=radio][value=${button.dataset.choose}]`);
  button.addEventListener("click", () => radios.forEach((radio) => (radio.checked = true)));
}
// What scrolls must be within reach of the keyboard.
for (const box of document.querySelectorAll(".scroll, .card, .note ul")) {
  if (box.matches(".scroll") || box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight) box.tabIndex = 0;
}
