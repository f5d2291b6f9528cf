/** Says what a closure takes, as its form is filled in. */
const effect = document.getElementById("closure-effect");
const form = effect.closest("form");
let latest;

async function refresh() {
  const turn = (latest = Symbol());
  const body = new FormData(form);
  if (effect.dataset.region) body.set("region", effect.dataset.region);
  const text = await fetch(effect.dataset.url, { method: "POST", body })
    .then((response) => response.json())
    .then((answer) => answer.effect)
    .catch(() => effect.dataset.failed);
  if (turn === latest) effect.textContent = text;
}

form.addEventListener("change", ({ target }) => {
  if (["region", "zone", "area", "closes_street"].includes(target.name)) refresh();
});
form.addEventListener("drawn", refresh);
refresh();
