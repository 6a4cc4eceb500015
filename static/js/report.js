// A report's pickers, its printing from another tab, and a download that was made in the background.

document.addEventListener("change", ({ target }) => target.form?.matches("[data-submits]") && target.form.requestSubmit());

window.addEventListener("load", () => {
  if (location.hash !== "#print") return;
  history.replaceState(null, "", location.pathname + location.search);
  window.print();
});

document.addEventListener("htmx:afterSettle", () => document.querySelector("[data-starts-by-itself]")?.click());
