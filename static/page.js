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
