/** Parked: until when, the hours to pay for and their price, and the walk to the destination. */
import * as location from "../device/location.js";
import * as push from "../device/push.js";
import { duration, fill, period, time } from "../format.js";
import { pointOf, pointsOf } from "../geometry.js";
import { draw } from "../map/marks.js";
import { frame } from "../map/view.js";
import { ask, brief } from "../messages.js";
import { element, onTap, showScreen, write } from "../page.js";
import * as phrases from "../phrases.js";
import * as trip from "../trip.js";

const EXTENSIONS_MINUTES = [15, 30, 60, 120];
const SOON_MS = 15 * 60000;
// A fee that never pauses is given as lasting longer than any stay.
const LONGEST_STAY_MS = 7 * 86400000;

export function show({ request, place, mode }) {
  const { space, area, parked_position: car } = request;
  // A driver who saved their car without a search has no destination.
  const walk = place.name && request.walk;
  write(
    "stay-title",
    space ? fill(gettext("Parked on %(street)s"), { street: phrases.street(space) }) : gettext("Parked"),
  );
  const walking = walk && { time: duration(walk.duration_s), place: place.name };
  write("stay-detail", walking ? fill(gettext("%(time)s on foot to %(place)s"), walking) : place.name);
  element("remind").hidden = push.isOn();
  showTimes(request);
  showScreen("stay");

  const path = walk ? pointsOf(walk) : [];
  const door = place.name && pointOf(area);
  const me = mode === "located" && location.latest && pointOf(location.latest);
  draw({ walk: walk && path, door, space: pointOf(car), me });
  frame("stay", [car, door, ...path].filter(Boolean), 18);
}

function showTimes({ stay_until, move_by, paid_hours, price, rules_sure, time_zone, space, notice }) {
  const at = (instant) => ({ time: time(instant, time_zone) });
  const paid = paid_hours?.map(({ start, end }) => period(start, end, time_zone));
  const endless = paid_hours?.some(
    ({ start, end }) =>
      new Date(end) - new Date(start) > LONGEST_STAY_MS && new Date(start) - Date.now() < SOON_MS,
  );
  const forced = move_by && new Date(move_by) - new Date(stay_until) < SOON_MS;
  if (move_by)
    write(
      "stay-end",
      fill(
        forced ? gettext("Move your car by %(time)s") : gettext("You may stay until %(time)s"),
        at(move_by),
      ),
    );
  else write("stay-end", rules_sure ? gettext("No time limit here") : gettext("Check the signs"));
  const lines = [
    notice?.message,
    endless && gettext("Paid at all hours"),
    !endless && paid?.length && fill(gettext("Pay for %(hours)s"), { hours: paid.join(", ") }),
    !paid && space?.paid && gettext("Paid parking"),
    price && (space?.paid || price.amount > 0) && phrases.price(price),
    rules_sure && paid?.length === 0 && gettext("Nothing to pay"),
    !rules_sure && move_by && gettext("Check the signs"),
    !forced && fill(gettext("You plan to leave at %(time)s"), at(stay_until)),
  ];
  write("stay-rules", lines.filter(Boolean).join("\n"));
  const soon = new Date(forced ? move_by : stay_until) - Date.now() < SOON_MS;
  element("stay-time").dataset.tone = notice || soon ? "bad" : rules_sure && !paid?.length ? "good" : "fair";
}

onTap("extend", async () => {
  const { stay_until, move_by } = trip.current().request;
  const allowed = EXTENSIONS_MINUTES.filter(
    (minutes) => !move_by || new Date(move_by) - new Date(stay_until) >= 60000 * minutes,
  );
  const choices = allowed.map((minutes) => ({ label: `+ ${duration(60 * minutes)}`, value: minutes }));
  const text = allowed.length
    ? gettext("This keeps the space in the app. It pays no fee.")
    : gettext("The rules here allow no longer stay.");
  const minutes = await ask(gettext("Stay longer"), text, [
    ...choices,
    { label: gettext("Back"), style: "plain" },
  ]);
  if (minutes) trip.report("extend", { minutes });
});

onTap("remind", async () => {
  if (await push.turnOn()) brief(gettext("You will be reminded ten minutes before."));
  element("remind").hidden = push.isOn();
});

onTap("leave", () => trip.report("left"));
