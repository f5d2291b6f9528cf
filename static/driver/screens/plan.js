/** A chosen destination and its forecast, before setting off. */
import { call } from "../api.js";
import { offerCarParks } from "../car-parks.js";
import * as location from "../device/location.js";
import * as push from "../device/push.js";
import { startFor } from "../device/simulated.js";
import { say, unlock } from "../device/speech.js";
import * as wakeLock from "../device/wake-lock.js";
import { fill } from "../format.js";
import { pointOf } from "../geometry.js";
import { linkTo } from "../links.js";
import { draw } from "../map/marks.js";
import { STREET_ZOOM, frame } from "../map/view.js";
import { ask, brief } from "../messages.js";
import { config, element, onTap, showScreen, write } from "../page.js";
import * as phrases from "../phrases.js";
import * as trip from "../trip.js";
import { remember } from "./search.js";
import * as wishes from "./wishes.js";

const POOR = ["hard", "none"];
// Also when it is only a guess.
const LONG_SEARCH_S = 180;
let place = null;
let latestQuestion;
/** From the tap on Go until the trip has begun or failed. */
export let settingOff = false;

export function show(chosen) {
  const fresh = element("plan").hidden || chosen.lat !== place.lat || chosen.lon !== place.lon;
  place = chosen;
  write("plan-name", place.name);
  write("plan-warning", place.warning ?? "");
  element("plan-sleeps").hidden = wakeLock.isPossible();
  showScreen("plan");
  draw({ door: pointOf(place) });
  frame(`plan ${place.lat}`, [place], STREET_ZOOM);
  if (fresh) lookAhead();
}

async function lookAhead() {
  if (element("plan").hidden) return;
  const asked = (latestQuestion = { destination: pointOf(place), ...wishes.question() });
  tell({ title: gettext("Checking…") });
  let verdict;
  try {
    const outlook = await call("POST", "outlook/", asked);
    const poor = POOR.includes(outlook.level) || outlook.search_s > LONG_SEARCH_S;
    const paying =
      poor && !asked.allow_paid && (await call("POST", "outlook/", { ...asked, allow_paid: true }));
    const price = outlook.price ? phrases.priceRange(outlook.price, asked.stay_minutes) : "";
    verdict = { ...inWords(outlook), price, poor, paidHelps: paying.spaces > outlook.spaces };
  } catch (error) {
    const regions = config.regions.map(({ name }) => name).join(", ");
    verdict = ["outside_regions", "swapped_coordinates"].includes(error.code)
      ? {
          title: gettext("Outside the service area"),
          text: fill(gettext("Choose a place in %(regions)s."), { regions }),
          tone: "bad",
          hopeless: true,
        }
      : { title: error.message, text: gettext("Try again in a moment."), tone: "fair" };
  }
  if (asked === latestQuestion) tell(verdict);
}

function inWords(outlook) {
  const text = outlook.search_s == null ? "" : phrases.effort(outlook);
  return {
    easy: { title: gettext("Parking should be easy"), text, tone: "good" },
    moderate: { title: gettext("Allow a little time for parking"), text, tone: "fair" },
    hard: { title: gettext("Parking will be hard"), text, tone: "bad" },
    unknown: { title: gettext("A guess, from too few reports"), text },
    none: {
      title: gettext("No space here suits you"),
      text: gettext("Try a longer walk or a shorter stay."),
      tone: "bad",
      hopeless: true,
    },
  }[outlook.level];
}

function tell({
  title,
  text = "",
  price = "",
  tone = "",
  hopeless = false,
  poor = false,
  paidHelps = false,
}) {
  write("outlook-title", title);
  write("outlook-text", text);
  write("outlook-price", price);
  element("outlook").dataset.tone = tone;
  element("plan-paid").hidden = !paidHelps;
  element("plan-car-parks").hidden = !poor;
  for (const button of document.querySelectorAll("#plan footer button")) button.disabled = hopeless;
}

/** Phones allow speech and a lit screen only from within a tap, so both come before any wait. */
async function go(findStart) {
  if (settingOff) return;
  const destination = place;
  settingOff = true;
  unlock(gettext("Finding you a space."));
  wakeLock.keepAwake(true);
  const start = await findStart();
  try {
    if (start) await trip.start(destination, start.position, wishes.wishes(), start.mode);
    if (start) remember(destination);
    if (start?.mode === "located" && start.position.heading === null)
      say(`${gettext("Drive off the way you are facing")}.`);
    if (start && push.isOn())
      push.register().catch(() => brief(gettext("Notifications could not be turned on.")));
  } catch (error) {
    brief(phrases.tryAgain(error));
  }
  settingOff = false;
  wakeLock.keepAwake(trip.isDriving(trip.current()));
}

async function whereAmI() {
  const position = await location.once();
  if (position) return { position, mode: "located" };
  const [title, cause] = location.trouble();
  const text = `${cause} ${gettext("Without it, you can get a space now. It is held for only a few minutes.")}`;
  const choices = [
    {
      label: gettext("Get a space without my location"),
      value: { position: place, mode: "blind" },
      style: "main",
    },
    { label: gettext("Back") },
  ];
  return ask(title, text, choices);
}

async function share() {
  const url = linkTo(place);
  try {
    if (navigator.share) return await navigator.share({ title: place.name, url });
    await navigator.clipboard.writeText(url);
    brief(gettext("The link is copied."));
  } catch (error) {
    if (error.name !== "AbortError") ask(gettext("Share this link"), url, [{ label: gettext("Back") }]);
  }
}

wishes.events.addEventListener("change", lookAhead);
onTap("go", () => go(whereAmI));
onTap("share", share);
onTap("plan-paid", () => wishes.change({ allow_paid: true }));
onTap("plan-car-parks", () => offerCarParks(place));
element("simulate")?.addEventListener("click", () => {
  location.forget();
  go(() => ({ position: startFor(place), mode: "simulated" }));
});
