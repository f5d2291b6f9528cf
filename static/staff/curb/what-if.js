/** Says how many spaces the area holds, and shows only the fields that the chosen change needs. */
const held = document.getElementById("spaces-held");
const form = held.closest("form");
const { area, zone, change, profile, day, date } = form.elements;
let latest;

async function count() {
  const turn = (latest = Symbol());
  const answer = await fetch(held.dataset.url, { method: "POST", body: new FormData(form) })
    .then((response) => response.json())
    .catch(() => ({ text: held.dataset.failed }));
  if (turn !== latest) return;
  held.textContent = answer.text;
  if (zone.value && answer.area) {
    area.value = JSON.stringify(answer.area);
    area.dispatchEvent(new Event("change")); // only the map listens there
  }
}

function showFields() {
  document.getElementById("field-limit_minutes").hidden = change.value !== "limit";
  document.getElementById("field-profile").hidden = change.value !== "profile";
}

function drawn() {
  zone.value = "";
  count();
}

document.getElementById("field-zone").hidden = zone.options.length < 2;
change.querySelector("[value=profile]").disabled = profile.options.length < 2;
form.addEventListener("drawn", drawn);
form.addEventListener("change", ({ target }) => {
  if (target === area) drawn();
  if (target === zone) count();
  if (target === day) date.value = "";
  showFields();
});
showFields();
count();
