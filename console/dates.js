// Dates on a subscription's own wall clock, whatever the browser's zone.

export const DAY = 86_400_000;
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const clocks = new Map();

function clock(timeZone) {
  if (!clocks.has(timeZone)) {
    const fields = ['year', 'month', 'day', 'hour', 'minute', 'second'].map((field) => [field, 'numeric']);
    clocks.set(
      timeZone,
      new Intl.DateTimeFormat('en-US', { timeZone, hourCycle: 'h23', ...Object.fromEntries(fields) }),
    );
  }
  return clocks.get(timeZone);
}

/** What the zone's clocks read at an instant, as milliseconds on a scale where every day is `DAY` long. */
export function wallTime(instant, zone) {
  const parts = clock(zone).formatToParts(new Date(instant));
  const { year, month, day, hour, minute, second } = Object.fromEntries(parts.map((part) => [part.type, part.value]));
  return Date.UTC(year, month - 1, day, hour, minute, second);
}

/** @param {string | number} local a `YYYY-MM-DD` date or a wall time */
export function date(local) {
  const at = new Date(local);
  return `${at.getUTCDate()} ${MONTHS[at.getUTCMonth()]} ${at.getUTCFullYear()}`;
}

export const dateIn = (instant, zone) => date(wallTime(instant, zone));

export function timeIn(instant, zone) {
  const wall = wallTime(instant, zone);
  return `${date(wall)}, ${new Date(wall).toISOString().slice(11, 16)}`;
}

/** For what belongs to no one subscription. */
export const utcTime = (instant) => `${timeIn(instant, 'UTC')} UTC`;

/** The same, without a time of day that is midnight. */
export const utcMoment = (instant) => (Date.parse(instant) % DAY === 0 ? dateIn(instant, 'UTC') : utcTime(instant));

/** The instant at which a `YYYY-MM-DD` date, or one some days after it, starts in UTC. */
export const utcStart = (day, later = 0) =>
  day && new Date(Date.parse(day) + later * DAY).toISOString().replace('.000', '');

/** As finely as the subscription prorates. */
export function moment(instant, { timezone, proration_unit: unit }) {
  return unit === 'second' ? timeIn(instant, timezone) : dateIn(instant, timezone);
}
