/** The next turn, on the screen and aloud. */
import { say } from "../device/speech.js";
import { fill, length } from "../format.js";
import { element, write } from "../page.js";
import * as phrases from "../phrases.js";

// Each turn is announced once it is this many seconds, or at least this many metres, ahead.
const [WARNING_S, WARNING_M] = [12, 90];
let spoken = null;

export function showTurn(request, along_m, speed_mps) {
  const step = request.route.steps.find(({ after_m }) => after_m > along_m);
  const left_m = Math.max(0, (step?.after_m ?? request.route.distance_m) - along_m);
  const text = step ? phrases.turn(step) : phrases.arrival(request);
  element("turn-icon").setAttribute("href", `#i-${step?.turn ?? "arrive"}`);
  write("turn-distance", left_m < 10 ? gettext("Now") : length(left_m));
  write("turn-text", text);
  if (text === spoken || left_m > Math.max(WARNING_M, WARNING_S * (speed_mps ?? 0))) return;
  spoken = text;
  say(
    left_m < 25
      ? text
      : fill(gettext("In %(distance)s: %(instruction)s"), {
          distance: length(left_m, "long"),
          instruction: text,
        }),
  );
}
