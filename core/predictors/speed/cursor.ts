import { DAY, HOUR, WEEK } from "../../time/clock.ts";

/** Which of a sensor's readings counts as its newest. That is the latest, unless the feed shows it to be a stray. */
export interface Cursor {
  newest: number;
  /** The last `newest` that another reading came within an hour before. */
  confirmed?: number | undefined;
  /** Readings in a row that have run forward more than a day behind `newest`. */
  behind?: { count: number; last: number } | undefined;
}

/** This many make a replay of older data, or a clock that was put right, and not just late events. */
const BEHIND_TO_FOLLOW = 12;

export function follow(cursor: Cursor | undefined, timestamp: number): Cursor {
  if (!cursor) return { newest: timestamp };
  const { newest, confirmed, behind } = cursor;
  const lateness = newest - timestamp;
  if (lateness < 0) return { newest: timestamp, confirmed: -lateness <= HOUR ? timestamp : confirmed };
  if (lateness <= HOUR) return cursor;

  // A lone leap ahead is believed only until the feed goes on from where it was.
  const resumes = confirmed === undefined ? lateness > WEEK : confirmed !== newest && timestamp > confirmed;
  if (resumes) return follow(confirmed === undefined ? undefined : { newest: confirmed, confirmed }, timestamp);
  if (lateness <= DAY) return cursor;

  const count = behind && timestamp > behind.last ? behind.count + 1 : 1;
  if (count === BEHIND_TO_FOLLOW) return { newest: timestamp, confirmed: timestamp };
  return { newest, confirmed, behind: { count, last: timestamp } };
}
