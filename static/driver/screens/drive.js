/** On the way, first with a target and then with a space. */
import * as location from "../device/location.js";
import { say } from "../device/speech.js";
import { duration, fill, length, time } from "../format.js";
import { distance, locate, pointsOf, walkAlong } from "../geometry.js";
import { offerHandOff } from "../hand-off.js";
import * as map from "../map.js";
import { ask, brief } from "../messages.js";
import { element, onTap, showScreen, steady, write } from "../page.js";
import * as phrases from "../phrases.js";
import * as trip from "../trip.js";
import { showTurn } from "./turns.js";

const [STRAYED_M, REROUTE_AFTER_MS] = [35, 3000];
const OUTSIDE_MPS = 10;
const STALE_FIX_MS = 60000;
const LOOK_AHEAD_M = 350;
// A walk is about this much longer than the straight line.
const DETOUR = 1.25;
// A position this vague cannot say which space the car is in.
const VAGUE_M = 60;
const announced = new Set();
let rerouted = 0;

export function show({ request, place, mode }) {
  const fix = mode === "blind" ? null : location.latest;
  const route = mode === "blind" ? null : request.route;
  const { along_m, off_m } = route && fix ? locate(route, fix) : { along_m: 0, off_m: 0 };
  if (
    off_m > Math.max(STRAYED_M, fix?.accuracy_m) &&
    along_m > 0 &&
    Date.now() - rerouted > REROUTE_AFTER_MS
  ) {
    rerouted = Date.now();
    trip.sync();
  }
  const left_m = route ? Math.max(0, route.distance_m - along_m) : null;
  const outside_m = route?.approach_m ?? 0;
  const left_s = route && (route.duration_s * left_m) / (route.distance_m || 1) + outside_m / OUTSIDE_MPS;
  const left = route ? `${outside_m ? "≈ " : ""}${duration(left_s)} · ${length(left_m + outside_m)}` : "";
  const looking = Boolean(fix) && DETOUR * distance(fix, request.area) < request.look_within_m;

  if (request.space) showSpace(request, left, looking, mode);
  else showQueued(request, place, left, looking);
  if (outside_m)
    advise(
      gettext("You are outside the mapped streets. Open in maps for directions until you are closer."),
      "fair",
    );
  if (element("queued-actions").hidden !== Boolean(request.space)) steady();
  element("queued-actions").hidden = Boolean(request.space);
  element("assigned-actions").hidden = !request.space;
  element("turn").hidden = !route || outside_m > 0;
  showScreen("drive");
  if (request.space)
    once(
      `space ${request.space.id}`,
      fill(gettext("Your space is on %(street)s."), { street: phrases.street(request.space) }),
    );
  if (looking) once(`look ${request.id}`, gettext("Take any vacant space you see from here."));
  if (route && !outside_m) showTurn(request, along_m, fix?.speed_mps);
  drawMap(request, route, along_m, fix);
}

function once(topic, text) {
  if (!announced.has(topic)) say(text);
  announced.add(topic);
}

function showSpace(request, left, looking, mode) {
  const { space, walk, time_zone } = request;
  const side = space.side === "left" ? gettext("On your left") : gettext("On your right");
  const held = fill(gettext("Held until %(time)s"), { time: time(request.expires_at, time_zone) });
  write("drive-title", phrases.street(space));
  write("drive-detail", [side, mode === "blind" ? held : left].filter(Boolean).join(" · "));
  facts([
    walk && fill(gettext("Walk: %(time)s"), { time: duration(walk.duration_s) }),
    phrases.rules(space, time_zone),
  ]);
  const [text, tone] = phrases.chance(space.chance);
  advise(looking ? `${text} ${gettext("Take any vacant space you see from here.")}` : text, tone);
}

function showQueued(request, place, left, looking) {
  write("drive-title", left || gettext("Finding you a space."));
  write("drive-detail", fill(gettext("To %(place)s"), { place: place.name }));
  facts([
    request.target?.street && fill(gettext("Heading for %(street)s"), { street: request.target.street }),
  ]);
  const stuck = ["no_space_in_reach", "all_spaces_taken"].includes(request.notice?.code);
  if (stuck)
    advise(
      `${request.notice.message} ${gettext("Park wherever the signs allow, or end the trip and widen your search.")}`,
      "bad",
    );
  else if (request.notice) advise(request.notice.message, "fair");
  else if (request.handed_off) advise(gettext("Your position is estimated while another app navigates."), "");
  else if (looking) advise(gettext("Take any vacant space you see from here."), "good");
  else advise(gettext("You get your space shortly before you arrive."), "");
  if (stuck) once(`${request.id} ${request.notice.code}`, request.notice.message);
  element("parked-here").classList.toggle("main", looking || stuck);
}

function facts(texts) {
  const shown = texts.filter(Boolean);
  if (shown.join("") === element("facts").textContent) return;
  element("facts").replaceChildren(
    ...shown.map((textContent) => Object.assign(document.createElement("li"), { textContent })),
  );
}

function advise(text, tone) {
  write("advice", text);
  element("advice").dataset.tone = tone;
}

function drawMap(request, route, along_m, fix) {
  const { space, target, area, walk } = request;
  const here = route && walkAlong(route, along_m);
  const me = fix && { lat: fix.lat, lon: fix.lon, heading: fix.heading };
  const ahead = here && [{ lat: here.lat, lon: here.lon }, ...here.rest];
  map.draw({
    area: !space && area,
    route: ahead,
    walk: walk && pointsOf(walk),
    door: area,
    target: !space && target,
    space,
    me,
  });
  const near = ahead && route.distance_m - along_m < 2 * LOOK_AHEAD_M;
  const points =
    !ahead || !me || route.approach_m
      ? [space ?? area, area, me ?? ahead?.[0]]
      : near
        ? [me, ...ahead]
        : [me, walkAlong(route, along_m + LOOK_AHEAD_M / 2), walkAlong(route, along_m + LOOK_AHEAD_M)];
  map.frame(`drive ${space?.id}`, points.filter(Boolean));
}

/** With no usable position, the driver points at the map. */
function parkElsewhere() {
  const fix = trip.current().mode === "blind" ? null : location.latest;
  if (fix && fix.accuracy_m <= VAGUE_M && Date.now() - fix.at < STALE_FIX_MS && !location.problem)
    return trip.report("parked", { position: { lat: fix.lat, lon: fix.lon } });
  brief(gettext("Tap the map where you parked."));
  pointing = trip.current().request.id;
}

let pointing = null;
map.onMapTap((position) => {
  if (pointing === trip.current()?.request.id && trip.isDriving(trip.current()))
    trip.report("parked", { position });
  pointing = null;
});

function reportTaken(whole_block) {
  trip.report("taken", { space: trip.current().request.space.id, whole_block });
  say(gettext("Finding you another."));
}

onTap("parked", () => trip.report("parked", { space: trip.current().request.space.id }));
onTap("taken", () => reportTaken(false));
onTap("block-full", () => reportTaken(true));
onTap("parked-here", parkElsewhere);
onTap("parked-elsewhere", parkElsewhere);
onTap("assign-now", () => trip.report("assign-now"));
onTap("end-trip", async () => {
  const choices = [
    { label: gettext("End the trip"), value: true, style: "danger" },
    { label: gettext("Keep going"), style: "main" },
  ];
  if (await ask(gettext("End the trip?"), gettext("Any space held for you goes to somebody else."), choices))
    trip.report("cancel");
});
for (const button of document.querySelectorAll(".open-hand-off"))
  button.addEventListener("click", offerHandOff);
