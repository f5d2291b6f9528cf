/** What a tapped piece of curb allows, in words. */
import { duration, fill, time } from "../format.js";
import { LIKELY } from "../map/curb.js";
import { ask } from "../messages.js";
import * as phrases from "../phrases.js";
import { wishes } from "./wishes.js";

/** Resolves to whether the driver wants to go there. */
export function explain(curb) {
  const stay = { stay: duration(60 * wishes().stay_minutes) };
  const verdict = !curb.legal
    ? gettext("You may not park here for %(stay)s.")
    : curb.paid
      ? gettext("You may park here for %(stay)s, if you pay.")
      : gettext("You may park here for %(stay)s, with no fee.");
  const doubtful = curb.legal && !curb.sure;
  const rules = curb.rules.filter((rule) => !doubtful || rule !== gettext("Check the signs"));
  const lines = [
    doubtful ? gettext("Not all rules here are known. Check the signs.") : fill(verdict, stay),
    curb.price && phrases.price(curb.price),
    curb.legal &&
      curb.legal_until &&
      fill(gettext("Move your car by %(time)s"), { time: time(curb.legal_until, curb.time_zone) }),
    ...rules.map((rule) => `• ${rule}`),
    curb.legal && likelihood(curb),
  ];
  return ask(phrases.street(curb), lines.filter(Boolean).join("\n"), [
    { label: gettext("Find a space near here"), value: true, style: "main" },
    { label: gettext("Back"), style: "plain" },
  ]);
}

function likelihood({ chance, spaces, learnt }) {
  const supply = fill(ngettext("%(count)s space.", "%(count)s spaces.", spaces), { count: spaces });
  if (!learnt) return `${supply} ${gettext("Too few reports to say how busy it is.")}`;
  return `${supply} ${chance >= LIKELY ? gettext("One is likely to be free.") : gettext("Likely to be full.")}`;
}
