/** The form for the stay, the walk, paid spaces and needs. It remembers its values. */
import { duration, length, units } from "../format.js";
import { element, write } from "../page.js";
import * as store from "../store.js";

const STAYS_MINUTES = [15, 30, 60, 90, 120, 180, 240, 480, 720, 1440];
const WALKS_M = { metric: [200, 400, 600, 800, 1200, 2000], imperial: [150, 320, 480, 800, 1290, 1610] };
const PERMIT = "permit:";
const form = element("wishes");

export const wishes = () =>
  store.load("wishes", { stay_minutes: 60, max_walk_m: 800, allow_paid: false, needs: [] });

export function fillIn() {
  const { stay_minutes, max_walk_m, allow_paid, needs } = wishes();
  offer(form.stay_minutes, STAYS_MINUTES, stay_minutes, (minutes) => duration(60 * minutes));
  offer(form.max_walk_m, WALKS_M[units()], max_walk_m, length);
  form.allow_paid.checked = allow_paid;
  for (const box of form.needs) box.checked = needs.includes(box.value);
  form.permit.value = needs.find((need) => need.startsWith(PERMIT))?.slice(PERMIT.length) ?? "";
  write("needs-count", needs.length ? `(${needs.length})` : "");
}

function offer(select, values, chosen, label) {
  const all = [...new Set([...values, chosen])].sort((a, b) => a - b);
  select.replaceChildren(...all.map((value) => new Option(label(value), value, false, value === chosen)));
}

export function onChange(action) {
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("change", () => {
    const data = new FormData(form);
    const zone = data.get("permit").trim();
    const needs = [...data.getAll("needs"), ...(zone ? [PERMIT + zone] : [])];
    store.save("wishes", {
      stay_minutes: Number(data.get("stay_minutes")),
      max_walk_m: Number(data.get("max_walk_m")),
      allow_paid: data.has("allow_paid"),
      needs,
    });
    fillIn();
    action();
  });
}
