// Numbers and times as text. Times are UTC, given as ISO text, a Date or milliseconds.

export const MISSING = "–";

/** At least `digits` significant figures; whole digits are never rounded away. */
export function number(value, digits = 4) {
  if (!Number.isFinite(value)) return MISSING;
  if (value === 0) return "0";
  const power = Math.floor(Math.log10(Math.abs(value)));
  if (power < -4 || power > 8) return value.toExponential(digits - 1);
  return value.toFixed(Math.max(0, digits - 1 - power));
}

export const fixed = (value, decimals = 2) =>
  Number.isFinite(value) ? value.toFixed(decimals) : MISSING;

/** Text without a zone is taken as UTC, where the browser would take it as local. */
export function toDate(moment) {
  const zoneless = typeof moment === "string" && /[T ]\d\d:\d\d(:[\d.]+)?$/.test(moment);
  return new Date(zoneless ? `${moment.replace(" ", "T")}Z` : moment);
}

const part = (moment, from, to) =>
  moment == null ? MISSING : toDate(moment).toISOString().slice(from, to).replace("T", " ");

export const date = (moment) => part(moment, 0, 10);
export const clock = (moment) => part(moment, 11, 19);
export const time = (moment) => (moment == null ? MISSING : `${part(moment, 0, 19)} UTC`);

export function duration(seconds) {
  if (!Number.isFinite(seconds)) return MISSING;
  const whole = Math.max(0, Math.round(seconds));
  const minutes = Math.floor(whole / 60);
  const hours = Math.floor(minutes / 60);
  if (!minutes) return `${whole} s`;
  if (!hours) return whole % 60 ? `${minutes} min ${whole % 60} s` : `${minutes} min`;
  return hours < 48 ? `${hours} h ${minutes % 60} min` : `${Math.floor(hours / 24)} days`;
}

export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;
