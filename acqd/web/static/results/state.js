// What the view shows, as it stands in the address.

import * as format from "../format.js";

export const DAY_MS = 86_400_000;
export const COLOURINGS = ["type", "port", "tank", "standard_tank"];
const FIRST_DAYS = 30;
const SHORTEST_MS = 60_000; // no run is much shorter
const [EARLIEST_MS, LATEST_MS] = [Date.UTC(1900, 0), Date.UTC(9999, 0)];

export const stamp = (ms) => `${new Date(ms).toISOString().slice(0, 19)}Z`;
export const msOf = (text) => (text ? format.toDate(text).getTime() : NaN);

/** On whole seconds, so that the address and the download mean the same points. */
export function tidy([fromMs, toMs]) {
  const whole = (ms) => 1000 * Math.round(Math.min(LATEST_MS, Math.max(EARLIEST_MS, ms)) / 1000);
  return [whole(fromMs), Math.max(whole(toMs), whole(fromMs) + SHORTEST_MS)];
}

/** The last days of a series, or all that it has if that is less. */
export function lastDays(series, days = FIRST_DAYS) {
  const last = msOf(series.last);
  const first = Math.max(msOf(series.first), last - days * DAY_MS);
  const margin = Math.max(SHORTEST_MS, 0.01 * (last - first));
  return tidy([first - margin, last + margin]);
}

export function seriesOf(catalogue, { instrument, compound }) {
  const fits = (each) =>
    (!instrument || each.instrument === instrument) &&
    (!compound || each.compound.toLowerCase() === compound.toLowerCase());
  return catalogue.series.find(fits);
}

export function fromParams(params, series, variables) {
  const span = [msOf(params.from), msOf(params.to)];
  return {
    series,
    variable: variables.includes(params.variable) ? params.variable : "concentration",
    type: params.type ?? "",
    colour: COLOURINGS.includes(params.colour) ? params.colour : "type",
    span: span.every(Number.isFinite) ? tidy(span) : null, // null follows the newest results
    flagged: params.flagged !== "no",
    filtered: params.filtered !== "no",
    daily: params.daily === "yes",
    run: Number.parseInt(params.run, 10) || null,
  };
}

export const toParams = (state) => ({
  instrument: state.series.instrument,
  compound: state.series.compound,
  variable: state.variable,
  type: state.type,
  colour: state.colour === "type" ? null : state.colour,
  from: state.span && stamp(state.span[0]),
  to: state.span && stamp(state.span[1]),
  flagged: state.flagged ? null : "no",
  filtered: state.filtered ? null : "no",
  daily: state.daily && "yes",
  run: state.run,
});

export const spanOf = (state) => state.span ?? lastDays(state.series);

/** The parameters by which the API knows this series and period. */
export function request(state) {
  const [from, to] = spanOf(state).map(stamp);
  const { instrument, compound } = state.series;
  return { instrument, compound, variable: state.variable, from, to };
}
