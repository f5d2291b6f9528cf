/** Settings, and deleting one's data. */
import { asDriver } from "./api.js";
import * as push from "./device/push.js";
import { units } from "./format.js";
import { ask, brief } from "./messages.js";
import { element, onTap } from "./page.js";
import * as store from "./store.js";

const LANGUAGE_COOKIE = "django_language";
const YEAR_S = 365 * 86400;
let installation = null;

export async function deleteData() {
  element("menu").close();
  const text = gettext(
    "This ends any trip, and removes your token and your trips from the server and everything from your phone.",
  );
  const choices = [
    { label: gettext("Delete"), value: true, style: "danger" },
    { label: gettext("Keep my data"), style: "main" },
  ];
  if (!(await ask(gettext("Delete my data"), text, choices))) return;
  try {
    if (store.load("token")) await asDriver("DELETE", "drivers/me/");
  } catch (error) {
    if (error.status !== 401)
      return brief(`${error.message} ${gettext("Nothing was deleted. Try again in a moment.")}`);
  }
  store.save("token", null);
  await push.turnOff();
  store.clear();
  document.cookie = `${LANGUAGE_COOKIE}=; path=/; max-age=0`;
  await ask(gettext("Your data is deleted"), "", [{ label: gettext("Close"), style: "main" }]);
  window.location.reload();
}

onTap("open-menu", () => {
  element("notifications").checked = push.isOn();
  element("language").value = document.documentElement.lang;
  element("units").value = units();
  element("menu").showModal();
});
onTap("delete-data", deleteData);

element("notifications").addEventListener("change", async ({ target }) => {
  if (!target.checked) await push.turnOff();
  else if (!(await push.turnOn())) element("menu").close();
});
element("language").addEventListener("change", ({ target }) => {
  document.cookie = `${LANGUAGE_COOKIE}=${target.value}; path=/; max-age=${YEAR_S}; samesite=lax`;
  window.location.reload();
});
element("units").addEventListener("change", ({ target }) => {
  store.save("units", target.value);
  window.location.reload();
});

window.addEventListener("beforeinstallprompt", (event) => {
  event.preventDefault();
  installation = event;
  element("install").hidden = false;
});
onTap("install", () => {
  installation.prompt();
  element("install").hidden = true;
});
