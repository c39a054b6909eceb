import { interpolated, type QuantileTable } from "./quantiles.ts";
import { sortedBy, sortedNumbers } from "./sorting.ts";

/** Where errors fell, in units of the error scale, among the examples whose scale was near `errorScale`. */
interface Band {
  errorScale: number;
  lower: number;
  upper: number;
  /** The share of errors within the target model's tolerance. */
  within: number | null;
}

/** Split conformal intervals, taken apart for each stratum and each band of error scale, so that hard examples get their own. */
export interface Calibration {
  pooled: Band[];
  strata: Record<number, Band[]>;
  /** For a target model that has a `support`. */
  quantiles?: QuantileTable | undefined;
  /** For examples whose members gave quantiles of their own: the same, of the errors beyond those. */
  beyondOwn?: Calibration | undefined;
}

export interface Residual {
  /** The actual value less the prediction. */
  error: number;
  prediction: number;
  errorScale: number;
  stratum: number;
  /** Residuals of one episode, such as a jam, count as one. Each is its own, if absent. */
  episode?: string | undefined;
  /** At each of LEVELS: how far from the prediction the members' own quantiles already reach. */
  deviations?: number[] | undefined;
}

const NO_TAILS = { below: 0, above: 0 };

/** The deviations at the ends of an interval. */
export const tailsOf = (deviations: Residual["deviations"], level: number): typeof NO_TAILS =>
  deviations
    ? { below: interpolated(deviations, (1 - level) / 2), above: interpolated(deviations, (1 + level) / 2) }
    : NO_TAILS;

// A 2.5% tail needs 40 examples to be seen at all, and some hundreds to be steady.
export const FEWEST = 40;
const EXAMPLES_PER_BAND = 400;
const LARGEST_BAND_SHARE = 1 / 16;
// The hardest examples come in runs, such as one jam's, so 400 of them are a few dozen events.
const HARDEST_FOR_CONFIDENCE = 1000;

/** The share within the tolerance is taken over `alike`, which holds the band and may hold more. */
function bandOf(residuals: Residual[], alike: Residual[], level: number, tolerance: number | undefined): Band {
  const scoresBeyond = (end: keyof typeof NO_TAILS): Float64Array =>
    sortedNumbers(
      residuals,
      ({ error, errorScale, deviations }) => (error - tailsOf(deviations, level)[end]) / errorScale,
    );
  const hasOwn = residuals[0]!.deviations !== undefined;
  const scores = scoresBeyond("below");
  // The finite-sample correction is for independent errors, so it is taken over episodes.
  const episodes = residuals[0]!.episode ? new Set(residuals.map(({ episode }) => episode)).size : residuals.length;
  const outside = Math.floor(
    (Math.max(0, Math.floor(((episodes + 1) * (1 - level)) / 2) - 1) * scores.length) / episodes,
  );
  const [lower, upper] = [scores[outside]!, (hasOwn ? scoresBeyond("above") : scores).at(-1 - outside)!];
  return {
    errorScale: residuals[residuals.length >> 1]!.errorScale,
    // An interval holds its point. Own quantiles may reach too far, and are then drawn in.
    lower: hasOwn ? lower : Math.min(0, lower),
    upper: hasOwn ? upper : Math.max(0, upper),
    within:
      tolerance === undefined ? null : alike.filter(({ error }) => Math.abs(error) <= tolerance).length / alike.length,
  };
}

/** `sorted` is in order of error scale. */
function bandsOf(sorted: Residual[], level: number, tolerance: number | undefined): Band[] {
  const bands: Band[] = [];
  for (let start = 0; start < sorted.length; ) {
    // The hardest examples differ most from each other, so bands narrow towards them.
    const size = Math.min(sorted.length * LARGEST_BAND_SHARE, (sorted.length - start) / 3);
    let end = start + Math.max(EXAMPLES_PER_BAND, Math.floor(size));
    // Equal scales stay together, since nothing could tell their bands apart later.
    while (end < sorted.length && sorted[end]!.errorScale === sorted[end - 1]!.errorScale) end++;
    if (sorted.length - end < EXAMPLES_PER_BAND) end = sorted.length;
    const hardest = sorted.length - Math.min(HARDEST_FOR_CONFIDENCE, sorted.length >> 2);
    const alike = sorted.slice(end === sorted.length ? Math.min(start, hardest) : start, end);
    bands.push(bandOf(sorted.slice(start, end), alike, level, tolerance));
    start = end;
  }
  return bands;
}

/** Of all the residuals, and of each stratum that has enough. They stay in order. */
export function byStratum<Table>(
  residuals: Residual[],
  tableOf: (own: Residual[]) => Table,
): { pooled: Table; strata: Record<number, Table> } {
  const strata = [...Map.groupBy(residuals, ({ stratum }) => stratum)].filter(([, own]) => own.length >= FEWEST);
  return {
    pooled: tableOf(residuals),
    strata: Object.fromEntries(strata.map(([stratum, own]) => [stratum, tableOf(own)])),
  };
}

export function calibrate(residuals: Residual[], level: number, tolerance?: number): Calibration {
  if (residuals.length < FEWEST) return { pooled: [], strata: {} };
  return byStratum(
    sortedBy(residuals, ({ errorScale }) => errorScale),
    (own) => bandsOf(own, level, tolerance),
  );
}

// With nothing to calibrate on, errors are taken as logistic, with the target model's error scale as their standard deviation.
const LOGISTIC_SCALE = Math.sqrt(3) / Math.PI;

function assumedBand(errorScale: number, level: number, tolerance: number | undefined): Band {
  const reach = LOGISTIC_SCALE * Math.log((1 + level) / (1 - level));
  const within = tolerance === undefined ? null : Math.tanh(tolerance / (2 * LOGISTIC_SCALE * errorScale));
  return { errorScale, lower: -reach, upper: reach, within };
}

/** The band for one example, between the two nearest that were measured. */
export function bandFor(
  calibration: Calibration,
  stratum: number,
  errorScale: number,
  level: number,
  tolerance?: number,
): Band {
  const bands = calibration.strata[stratum] ?? calibration.pooled;
  if (bands.length === 0) return assumedBand(errorScale, level, tolerance);
  let next = 0;
  while (next < bands.length && bands[next]!.errorScale < errorScale) next++;
  const [below, above] = [bands[next - 1], bands[next]];
  if (!below || !above) return (below ?? above)!;
  const share = (errorScale - below.errorScale) / (above.errorScale - below.errorScale);
  return {
    errorScale,
    lower: below.lower + share * (above.lower - below.lower),
    upper: below.upper + share * (above.upper - below.upper),
    within: below.within === null ? null : below.within + share * (above.within! - below.within),
  };
}
