/** What the app says about turns and spaces. */
import { duration, fill, money, spokenLength, time } from "./format.js";

const HERE_M = 20;
const sentence = (text) => text[0].toUpperCase() + text.slice(1);

/** In lower case, to stand anywhere in a sentence. */
function turnWords({ kind, exit }, street) {
  const [bare, onto] = {
    left: [gettext("turn left"), gettext("turn left onto %(street)s")],
    right: [gettext("turn right"), gettext("turn right onto %(street)s")],
    slight_left: [gettext("bear left"), gettext("bear left onto %(street)s")],
    slight_right: [gettext("bear right"), gettext("bear right onto %(street)s")],
    u_turn: [gettext("turn around"), gettext("turn around")],
    exit: [gettext("leave the roundabout"), gettext("leave the roundabout onto %(street)s")],
    roundabout: [
      gettext("at the roundabout, take %(exit)s"),
      gettext("at the roundabout, take %(exit)s onto %(street)s"),
    ],
  }[kind];
  return fill(street ? onto : bare, { street, exit: exit && exitWords(exit) });
}

const exitWords = (number) =>
  [
    gettext("the first exit"),
    gettext("the second exit"),
    gettext("the third exit"),
    gettext("the fourth exit"),
    gettext("the fifth exit"),
  ][number - 1] ?? fill(gettext("exit number %(number)s"), { number });

export const turn = (step) => sentence(turnWords(step, step.street));

export const side = (name) =>
  ({ left: gettext("on the left"), right: gettext("on the right"), both: gettext("on either side") })[name] ??
  gettext("beside the road");

export const look = (name) => fill(gettext("Take any free space %(side)s"), { side: side(name) });

/** A prompt of navigation/prompts.js. */
export function spoken(prompt) {
  if (prompt.kind === "end") return gettext("The route ends here. Park wherever the signs allow.");
  return prompt.kind === "look" ? whereToLook(prompt) : whereToTurn(prompt);
}

const extent = ({ for_m, in_m, side: name }) => ({ distance: spokenLength(for_m ?? in_m), side: side(name) });

function whereToLook(prompt) {
  let text = gettext("Take any free space %(side)s for the next %(distance)s.");
  if (prompt.scattered)
    text = gettext(
      "Look for a free space %(side)s for the next %(distance)s, but only where parking is allowed.",
    );
  else if (prompt.again) text = gettext("Again %(side)s, for %(distance)s.");
  else if (prompt.in_m < HERE_M) text = gettext("Look for a free space %(side)s now.");
  else if (prompt.in_m) text = gettext("In %(distance)s, look for a free space %(side)s.");
  return fill(text, extent(prompt));
}

function whereToTurn({ turn: step, then, thenLook, in_m }) {
  let text = turnWords(step, step.street);
  if (then) text = fill(gettext("%(first)s, then %(second)s"), { first: text, second: turnWords(then) });
  if (in_m) text = fill(gettext("In %(distance)s, %(turn)s"), { distance: spokenLength(in_m), turn: text });
  const after =
    thenLook && fill(gettext("Then take any free space %(side)s for %(distance)s."), extent(thenLook));
  return [`${sentence(text)}.`, after].filter(Boolean).join(" ");
}

/** The forecast and the drive both say it this way. */
export function effort({ search_s, walk_s }) {
  const minutes = (seconds) => `${seconds < 45 ? "< " : ""}${duration(seconds)}`.replaceAll(" ", "\u00a0");
  const values = { search: minutes(search_s), walk: minutes(walk_s) };
  return fill(gettext("Search: %(search)s · Walk: %(walk)s"), values);
}

/** What a stay will cost on the spaces that suit it. */
export function priceRange({ min, max, currency, unknown_spaces }, stayMinutes) {
  if (min === null) return gettext("The price is not known.");
  let text = gettext("Price for %(stay)s: %(min)s to %(max)s.");
  if (max === 0) text = gettext("No fee for %(stay)s.");
  else if (min === max) text = gettext("Price for %(stay)s: %(max)s.");
  else if (min === 0) text = gettext("Price for %(stay)s: free to %(max)s.");
  if (unknown_spaces)
    text =
      max === 0
        ? gettext("Some spaces are free. The price of the others is not known.")
        : `${text} ${gettext("Some prices are not known.")}`;
  return fill(text, {
    stay: duration(60 * stayMinutes),
    min: money(min, currency),
    max: money(max, currency),
  });
}

export const price = ({ amount, currency }) =>
  amount === null
    ? gettext("The price is not known.")
    : fill(gettext("This stay costs %(amount)s."), { amount: money(amount, currency) });

export const street = (space) => space.street || gettext("Unnamed street");

export const isUnsure = ({ space }) => Boolean(space) && (!space.rules_known || space.estimated);

export function rules(space, timeZone) {
  const until = (instant) => ({ time: time(instant, timeZone) });
  if (space.paid)
    return space.legal_until
      ? fill(gettext("Paid, allowed until %(time)s"), until(space.legal_until))
      : gettext("Paid parking");
  if (isUnsure({ space })) return gettext("Check the signs");
  return space.free_until
    ? fill(gettext("Free until %(time)s"), until(space.free_until))
    : gettext("Free, no time limit");
}

export const tryAgain = (error) => `${error.message} ${gettext("Try again in a moment.")}`;
