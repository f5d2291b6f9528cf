/** Numbers, in the driver's language and units. */
import * as store from "./store.js";

const language = document.documentElement.lang;
const locale = navigator.language.startsWith(language) ? navigator.language : language;
const FEET_A_METRE = 3.28084;
const METRES_A_MILE = 1609.344;

export const fill = (text, values) => interpolate(text, values, true);
export const units = () =>
  store.load("units") ?? (/-(US|LR|MM)\b/i.test(navigator.language) ? "imperial" : "metric");

const amount = (value, unit) =>
  new Intl.NumberFormat(locale, { style: "unit", unit, maximumFractionDigits: 1 }).format(value);
const stepped = (value, step) => Math.round(value / step) * step;

export function length(metres) {
  if (units() === "metric")
    return metres < 975
      ? amount(stepped(metres, metres < 300 ? 10 : 50), "meter")
      : amount(metres / 1000, "kilometer");
  const feet = metres * FEET_A_METRE;
  return feet < 1000
    ? amount(stepped(feet, feet < 200 ? 10 : 50), "foot")
    : amount(metres / METRES_A_MILE, "mile");
}

/** As it stands after "in" or "for the next", where German needs a case that `Intl` does not give. */
export function spokenLength(metres) {
  const metric = units() === "metric";
  const value = metric ? metres : metres * FEET_A_METRE;
  const count = Math.max(10, stepped(value, value < 100 ? 10 : metric && value < 200 ? 20 : 50));
  const text = metric
    ? ngettext("%(count)s metre", "%(count)s metres", count)
    : ngettext("%(count)s foot", "%(count)s feet", count);
  return fill(text, { count });
}

export function duration(seconds) {
  const minutes = Math.max(1, Math.round(seconds / 60));
  if (minutes < 60) return amount(minutes, "minute");
  return [amount(Math.floor(minutes / 60), "hour"), minutes % 60 ? amount(minutes % 60, "minute") : ""]
    .join(" ")
    .trim();
}

/** A region can have no currency. */
export const money = (value, currency) =>
  new Intl.NumberFormat(
    locale,
    currency ? { style: "currency", currency } : { minimumFractionDigits: 2 },
  ).format(value);

// Making a formatter takes far longer than using it.
const formatters = new Map();
function formatted(instant, options) {
  const key = JSON.stringify(options);
  if (!formatters.has(key)) formatters.set(key, new Intl.DateTimeFormat(locale, options));
  return formatters.get(key).format(new Date(instant));
}

const CLOCK = { hour: "numeric", minute: "2-digit" };
const SIX_DAYS_MS = 6 * 86400000;
const dayOf = (instant, timeZone) => formatted(instant, { timeZone });

/** By the region's clock, as its signs are. With the day if that is not today, and the date if it is far off. */
export function time(instant, timeZone) {
  const weekday = dayOf(instant, timeZone) === dayOf(Date.now(), timeZone) ? undefined : "short";
  const date = new Date(instant) - Date.now() > SIX_DAYS_MS && { day: "numeric", month: "short" };
  return formatted(instant, { timeZone, weekday, ...date, ...CLOCK });
}

/** From one time to another, with the day once. */
export function period(start, end, timeZone) {
  const clock = formatted(end, { timeZone, ...CLOCK });
  return `${time(start, timeZone)}–${dayOf(start, timeZone) === dayOf(end, timeZone) ? clock : time(end, timeZone)}`;
}
