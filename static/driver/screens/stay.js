/** Parked: the walk there, the way back, and the time left. */
import * as location from "../device/location.js";
import * as push from "../device/push.js";
import { duration, fill, length, time } from "../format.js";
import { distance, pointsOf } from "../geometry.js";
import * as map from "../map.js";
import { ask, brief } from "../messages.js";
import { element, onTap, showScreen, write } from "../page.js";
import * as phrases from "../phrases.js";
import * as trip from "../trip.js";

const EXTENSIONS_MINUTES = [15, 30, 60, 120];
const SOON_MS = 15 * 60000;
let findingCarOf = null;

export function show({ request, place, mode }) {
  const { space, walk, area, parked_position: car } = request;
  const finding = findingCarOf === request.id;
  const me =
    mode === "located" && location.latest ? { lat: location.latest.lat, lon: location.latest.lon } : null;
  write(
    "stay-title",
    space ? fill(gettext("Parked on %(street)s"), { street: phrases.street(space) }) : gettext("Parked"),
  );
  if (finding)
    write(
      "stay-detail",
      fill(gettext("Your car is %(distance)s away"), { distance: length(distance(me ?? area, car)) }),
    );
  else
    write(
      "stay-detail",
      walk
        ? fill(gettext("%(time)s on foot to %(place)s"), {
            time: duration(walk.duration_s),
            place: place.name,
          })
        : place.name,
    );
  write("find-car", finding ? gettext("Show the walk") : gettext("Find my car"));
  element("remind").hidden = push.isOn();
  showTime(request);
  showScreen("stay");

  const path = walk ? pointsOf(walk) : [];
  map.draw({ walk: walk && path, door: area, space: { lat: car.lat, lon: car.lon }, me });
  map.frame(`stay ${finding}`, finding ? [car, me ?? area] : [car, area, ...path], 18.5);
}

function showTime({ stay_until, move_by, time_zone, space, notice }) {
  const forced = move_by && new Date(move_by) - new Date(stay_until) < SOON_MS;
  const end = forced ? move_by : stay_until;
  write(
    "stay-end",
    fill(forced ? gettext("Move your car by %(time)s") : gettext("Your stay ends at %(time)s"), {
      time: time(end, time_zone),
    }),
  );
  const later =
    move_by && !forced && space?.rules_known
      ? fill(gettext("Move your car by %(time)s"), { time: time(move_by, time_zone) })
      : null;
  write("stay-rules", notice?.message ?? (space?.paid || !later ? phrases.rules(space, time_zone) : later));
  element("stay-time").dataset.tone = notice || new Date(end) - Date.now() < SOON_MS ? "bad" : "";
}

onTap("find-car", () => {
  findingCarOf = findingCarOf === trip.current().request.id ? null : trip.current().request.id;
  show(trip.current());
});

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

onTap("leave", () => {
  trip.report("left");
  brief(gettext("Thank you. Your space is free for the next driver."));
});
