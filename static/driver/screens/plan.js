/** A chosen destination, before setting off. */
import { call } from "../api.js";
import * as location from "../device/location.js";
import * as push from "../device/push.js";
import { startFor } from "../device/simulated.js";
import { say } from "../device/speech.js";
import { count, duration, fill } from "../format.js";
import { linkTo } from "../links.js";
import * as map from "../map.js";
import { ask, brief } from "../messages.js";
import { config, element, onTap, showScreen, write } from "../page.js";
import * as trip from "../trip.js";
import { remember } from "./search.js";
import { fillIn, onChange, wishes } from "./wishes.js";

let place = null;
let latestQuestion;

export function show(chosen) {
  const fresh = element("plan").hidden || chosen.lat !== place.lat || chosen.lon !== place.lon;
  place = chosen;
  write("plan-name", place.name);
  showScreen("plan");
  map.draw({ door: place });
  map.frame(`plan ${place.lat}`, [place], 16.5);
  if (!fresh) return;
  fillIn();
  lookAhead();
}

async function lookAhead() {
  const question = (latestQuestion = Symbol());
  tell(gettext("Checking…"), "", "");
  let verdict;
  try {
    verdict = inWords(await call("POST", "outlook/", { destination: place, ...wishes() }));
  } catch (error) {
    const covered = fill(gettext("Choose a place in %(regions)s."), {
      regions: config.regions.map(({ name }) => name).join(", "),
    });
    const outside = ["outside_regions", "swapped_coordinates"].includes(error.code);
    verdict = outside
      ? [gettext("Outside the service area"), covered, "bad", true]
      : [error.message, gettext("Try again in a moment."), "fair"];
  }
  if (question === latestQuestion) tell(...verdict);
}

function inWords({ level, spaces, search_and_walk_s }) {
  const expected =
    search_and_walk_s === null
      ? ""
      : fill(gettext("About %(time)s to find a space and walk."), { time: duration(search_and_walk_s) });
  const supply = ngettext(
    "%(count)s space within your walk suits you.",
    "%(count)s spaces within your walk suit you.",
    spaces,
  );
  return {
    easy: [gettext("Parking should be easy"), expected, "good"],
    moderate: [gettext("Parking takes some looking"), expected, "fair"],
    hard: [gettext("Parking will be hard"), expected, "bad"],
    unknown: [gettext("Too few reports to say how busy it is"), fill(supply, { count: count(spaces) }), ""],
    none: [
      gettext("No space here suits you"),
      gettext("Try a longer walk, a shorter stay or paid spaces."),
      "bad",
      true,
    ],
  }[level];
}

function tell(title, text, tone, hopeless = false) {
  write("outlook-title", title);
  write("outlook-text", text);
  element("outlook").dataset.tone = tone;
  for (const button of document.querySelectorAll("#plan .actions button")) button.disabled = hopeless;
}

async function go() {
  const destination = place;
  say(gettext("Finding you a space.")); // phones speak only if the first word follows a tap
  element("go").disabled = true;
  const fix = await location.once();
  if (fix) await setOff(destination, fix, "located");
  else if (await goWithoutLocation()) await setOff(destination, destination, "blind");
  element("go").disabled = false;
}

function goWithoutLocation() {
  const [title, cause] = {
    denied: [
      gettext("Location is turned off"),
      gettext("Allow location for this site in your browser's settings, and try again."),
    ],
    insecure: [
      gettext("Location needs a secure connection"),
      gettext("Browsers give a position only to https addresses. Open this site with https."),
    ],
    unavailable: [gettext("Your position cannot be found"), gettext("Move into the open, and try again.")],
  }[location.problem];
  const text = `${cause} ${gettext("Without it, you can get a space now. It is held for only a few minutes.")}`;
  return ask(title, text, [
    { label: gettext("Get a space without my location"), value: true, style: "main" },
    { label: gettext("Back") },
  ]);
}

async function setOff(destination, { lat, lon }, mode) {
  try {
    await trip.start(destination, { lat, lon }, wishes(), mode);
    remember(destination);
    if (push.isOn()) push.register().catch(() => brief(gettext("Notifications could not be turned on.")));
  } catch (error) {
    brief(`${error.message} ${gettext("Try again in a moment.")}`);
  }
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

onChange(lookAhead);
onTap("go", go);
onTap("share", share);
element("simulate")?.addEventListener("click", () => {
  location.forget();
  say(gettext("Finding you a space."));
  setOff(place, startFor(place), "simulated");
});
