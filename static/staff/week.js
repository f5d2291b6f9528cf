/** Keeps the week's preview in step with the form. */
const week = document.getElementById("week");
const form = week.closest("form");
let latest;

async function update() {
  const turn = (latest = Symbol());
  const response = await fetch(week.dataset.url, { method: "POST", body: new FormData(form) }).catch(
    () => null,
  );
  const html = response?.ok && !response.redirected ? await response.text() : week.dataset.failed;
  if (turn === latest) week.innerHTML = html;
}

if (form.querySelector("[name$='-who']")) {
  for (const event of ["input", "formset:removed"]) document.addEventListener(event, update);
  update();
}
