/** What the app says about turns and spaces. */
import { fill, time } from "./format.js";

export function turn({ turn: kind, street }) {
  const [bare, onto] = {
    left: [gettext("Turn left"), gettext("Turn left onto %(street)s")],
    right: [gettext("Turn right"), gettext("Turn right onto %(street)s")],
    slight_left: [gettext("Bear left"), gettext("Bear left onto %(street)s")],
    slight_right: [gettext("Bear right"), gettext("Bear right onto %(street)s")],
    straight: [gettext("Continue straight"), gettext("Continue onto %(street)s")],
    u_turn: [gettext("Turn around"), gettext("Turn around")],
  }[kind];
  return street ? fill(onto, { street }) : bare;
}

export function arrival({ space, target }) {
  if (!space) return target ? gettext("Your planned block") : gettext("Your destination");
  return space.side === "left" ? gettext("Your space is on the left") : gettext("Your space is on the right");
}

export const street = (space) => space.street || gettext("Unnamed street");

export function rules(space, timeZone) {
  if (!space) return gettext("Check the signs");
  const until = (instant) => ({ time: time(instant, timeZone) });
  if (space.paid)
    return space.legal_until
      ? fill(gettext("Paid, allowed until %(time)s"), until(space.legal_until))
      : gettext("Paid parking");
  if (!space.rules_known || space.estimated) return gettext("Check the signs");
  return space.free_until
    ? fill(gettext("Free until %(time)s"), until(space.free_until))
    : gettext("Free, no time limit");
}

/** The text and its tone. No space is ever called certain, since other cars can take it. */
export function chance(value) {
  if (value == null) return [gettext("No app user has it, but another car may."), "fair"];
  if (value >= 0.85) return [gettext("Very likely vacant."), "good"];
  if (value < 0.05) return [gettext("Probably taken."), "bad"];
  return [
    fill(gettext("About %(count)s in 10 that it is vacant."), { count: Math.round(value * 10) }),
    value >= 0.35 ? "fair" : "bad",
  ];
}
