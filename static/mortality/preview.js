// Reading the file again loads the page afresh, so what was typed into the form that stores it is sent along.

document.querySelector("[data-unsaved-hides]").addEventListener("formdata", ({ formData }) => {
  for (const field of document.querySelectorAll("#store :is(input:not([type=hidden]), select, textarea)")) {
    if (field.dataset.typed || formData.has(field.name)) formData.set(field.name, field.value);
  }
});

document.getElementById("store")?.addEventListener("input", ({ target }) => (target.dataset.typed = "yes"));
