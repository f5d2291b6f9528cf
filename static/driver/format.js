/** Numbers, in the driver's language and units. */
import * as store from "./store.js";

const language = document.documentElement.lang;
const locale = navigator.language.startsWith(language) ? navigator.language : language;
const FEET_A_METRE = 3.28084;
const METRES_A_MILE = 1609.344;

export const fill = (text, values) => interpolate(text, values, true);
export const units = () =>
  store.load("units") ?? (/-(US|LR|MM)\b/i.test(navigator.language) ? "imperial" : "metric");

const amount = (value, unit, unitDisplay = "short") =>
  new Intl.NumberFormat(locale, { style: "unit", unit, unitDisplay, maximumFractionDigits: 1 }).format(value);
const stepped = (value, step) => Math.round(value / step) * step;

/** `display` is "long" for speech. */
export function length(metres, display) {
  if (units() === "metric")
    return metres < 975
      ? amount(stepped(metres, metres < 300 ? 10 : 50), "meter", display)
      : amount(metres / 1000, "kilometer", display);
  const feet = metres * FEET_A_METRE;
  return feet < 1000
    ? amount(stepped(feet, feet < 200 ? 10 : 50), "foot", display)
    : amount(metres / METRES_A_MILE, "mile", display);
}

export function duration(seconds) {
  const minutes = Math.max(1, Math.round(seconds / 60));
  if (minutes < 60) return amount(minutes, "minute");
  return [amount(Math.floor(minutes / 60), "hour"), minutes % 60 ? amount(minutes % 60, "minute") : ""]
    .join(" ")
    .trim();
}

/** By the region's clock, as its signs are, and with the day if that is not today. */
export function time(instant, timeZone) {
  const day = (date) => date.toLocaleDateString("en", { timeZone });
  const date = new Date(instant);
  const weekday = day(date) === day(new Date()) ? undefined : "short";
  return date.toLocaleString(locale, { timeZone, weekday, hour: "numeric", minute: "2-digit" });
}

export const count = (value) => value.toLocaleString(locale);
