// Makes the table of inputs behave like a spreadsheet: paste a block, and move with Enter and the arrow keys.

const grid = document.querySelector(".rate-grid tbody");

function addAge() {
  const row = grid.lastElementChild.cloneNode(true);
  const [age, ...rates] = row.querySelectorAll("input");
  age.value = Number(age.value) + 1;
  for (const rate of rates) {
    rate.value = rate.defaultValue = "";
    rate.ariaLabel = rate.ariaLabel.replace(/\d+$/, age.value);
  }
  return grid.appendChild(row);
}

const markChange = (input) => input.classList.toggle("changed", input.value !== input.defaultValue);
const placeOf = (input) => [input.closest("tr").sectionRowIndex, input.closest("td").cellIndex];

grid.addEventListener("input", ({ target }) => markChange(target));

grid.addEventListener("paste", (event) => {
  const lines = event.clipboardData.getData("text").replace(/[\r\n]+$/, "").split(/\r\n|\r|\n/);
  if (lines.length === 1 && !lines[0].includes("\t")) return;
  event.preventDefault();
  const [top, left] = placeOf(event.target);
  lines.forEach((line, down) => {
    const inputs = [...(grid.rows[top + down] ?? addAge()).querySelectorAll("input")].slice(left);
    const texts = line.split("\t");
    inputs.slice(0, texts.length).forEach((input, across) => {
      // Columns that do not fit stay in the last cell, where saving refuses them, rather than vanish.
      input.value = (across === inputs.length - 1 ? texts.slice(across).join(" ") : texts[across]).trim();
      markChange(input);
    });
  });
});

grid.addEventListener("keydown", (event) => {
  const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const [row, column] = placeOf(event.target);
  const next = grid.rows[row + step]?.cells[column].firstElementChild;
  next?.focus();
  next?.select();
});

document.querySelector("[data-add-age]").addEventListener("click", () => addAge().querySelectorAll("input")[1].focus());

// A draft that comes back may have more ages than the stored table.
const form = grid.closest("form");
form.addEventListener("draft:filling", ({ detail: values }) => {
  while (grid.rows.length < (values.get("age")?.length ?? 0)) addAge();
});
form.addEventListener("draft:filled", () => grid.querySelectorAll("input").forEach(markChange));
