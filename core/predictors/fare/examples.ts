import { collectExamples, type Examples } from "../../learning/examples.ts";
import type { ExampleRequest, Thinning } from "../../learning/learner.ts";
import { withWindowsSql } from "../../panel/feature-store/windows.ts";
import type { History } from "../../panel/history.ts";
import { sqlTime } from "../../stores/duck.ts";
import { DAY } from "../../time/clock.ts";
import { FEATURE_NAMES, fareExample, fareExamplesOf, type Hidden, STRATA } from "./features.ts";
import { fitStatisticsByFold } from "./fit-statistics.ts";
import { poolBefore } from "./pool.ts";
import type { FareStatistics } from "./statistics.ts";
import { EVERY_INPUTS, type Inputs, offers } from "./trip.ts";
import { countOf, lotSql, readTrips, sampleSql, TRIP_ORDER, usableTripsSql } from "./trip-rows.ts";

const HALF_LIFE = 120 * DAY;
const REPRICED_WEIGHT = 0.3;
// Quotes usually come long after the newest file, so the model must do as well without its windows.
const WITHOUT_WINDOWS = 0.5;
const HIDDEN = { share: 0.03, mostOfOneRoute: 0.3 };
const WHAT_IS_HIDDEN: Hidden[] = ["route", "route", "pickup", "dropoff"];

/** A table of the trips to fit on, with their windows. Above `maxTrips`, a recent trip is likelier to be drawn. */
function trainingTrips(history: History, before: number, thinned?: Thinning): Promise<string> {
  const name = `"fare training ${before} ${thinned?.before}"`;
  return history.cached(name, async () => {
    const { duck, settings } = history;
    const { table, span } = await poolBefore(history, before);
    const age = `(epoch_ms(${sqlTime(before)}) - epoch_ms(pickup_time))`;
    const odds = `pow(0.5, ${age} / ${HALF_LIFE}) * CASE WHEN repriced = 1 THEN 1 ELSE ${REPRICED_WEIGHT} END`;
    const drawn = `(FROM ${table} ORDER BY -ln(1 - ${lotSql("draw")}) / (${odds}), ${TRIP_ORDER} LIMIT ${settings.fare.maxTrips})`;
    // The routes that have never been seen are like the rare ones, so each route is as likely to be hidden as another.
    const routes = await countOf(duck, `(SELECT DISTINCT pickup_place, dropoff_place FROM ${table})`);
    const chance = `least(${HIDDEN.mostOfOneRoute},
      ${HIDDEN.share} * count(*) OVER () / ${routes} / count(*) OVER (PARTITION BY pickup_place, dropoff_place))`;
    const trips = `(SELECT *, ${lotSql("hide")} / ${chance} AS hiding, ${lotSql("windows")} < ${WITHOUT_WINDOWS} AS blind FROM ${drawn})`;
    const kept = thinned ? `pickup_time >= ${sqlTime(thinned.before)} OR ${lotSql("thin")} < ${thinned.share}` : "true";
    await duck.run(`CREATE TABLE ${name} AS ${await withWindowsSql(history, `(FROM ${trips} WHERE ${kept})`, span)}`);
    return name;
  });
}

/** Every model's training set, in one pass. */
async function trainingSets(history: History, before: number, thinned?: Thinning): Promise<Map<Inputs, Examples>> {
  const statisticsByFold = await fitStatisticsByFold(history, before);
  const table = await trainingTrips(history, before, thinned);
  const expected = Math.ceil((1 + HIDDEN.share) * (await countOf(history.duck, table)));
  const sets = EVERY_INPUTS.map((inputs) => ({ inputs, examples: collectExamples(FEATURE_NAMES[inputs], expected) }));
  const columns = ["fare", "fold", "repriced", "blind", "hiding"];
  for await (const { trips, more } of readTrips(history, `(FROM ${table} ORDER BY ${TRIP_ORDER}, fold)`, columns)) {
    const [fares, folds, factors, blind, hiding] = more;
    trips.forEach((trip, row) => {
      const repriced = factors![row]!;
      if (blind![row]) trip.windows = undefined;
      else if (trip.windows) trip.windows.meanFare *= repriced;
      const hidden = WHAT_IS_HIDDEN[Math.min(WHAT_IS_HIDDEN.length, Math.floor(hiding![row]! * WHAT_IS_HIDDEN.length))];
      for (const unknown of hidden ? [undefined, hidden] : [undefined]) {
        const exampleFor = fareExamplesOf(statisticsByFold[folds![row]! | 0]!, trip, fares![row], unknown);
        for (const { inputs, examples } of sets) {
          if (!offers(trip, inputs)) continue;
          const taught = exampleFor(inputs);
          if (repriced !== 1) taught.weight! *= REPRICED_WEIGHT;
          // Or the model of the error's size would learn to undo a stratum's caution.
          taught.stratum = STRATA.ordinary;
          examples.add(taught);
        }
      }
    });
  }
  return new Map(sets.map(({ inputs, examples }) => [inputs, examples.done()]));
}

/** The first to ask builds them all. Each is handed over, and not kept. */
async function examplesToFit(
  history: History,
  inputs: Inputs,
  { span, thinned }: ExampleRequest<FareStatistics>,
): Promise<Examples> {
  const build = (): ReturnType<typeof trainingSets> => trainingSets(history, span.to, thinned);
  const sets = await history.cached(`fare training sets ${span.to} ${thinned?.before}`, build);
  const examples = sets.get(inputs) ?? (await build()).get(inputs)!;
  sets.delete(inputs);
  return examples;
}

async function examplesToScore(
  history: History,
  inputs: Inputs,
  { statistics, span, enough }: ExampleRequest<FareStatistics>,
): Promise<Examples> {
  const { duck, settings } = history;
  const most = Math.min(enough ?? Infinity, settings.fare.maxScoredTrips);
  const name = `"fare scored ${span.from} ${span.to} ${most}"`;
  const table = await history.cached(name, async () => {
    await history.load("trips", span.from, span.to);
    const trips = await sampleSql(duck, usableTripsSql(history, span), most);
    await duck.run(`CREATE TABLE ${name} AS ${await withWindowsSql(history, trips, span)}`);
    return name;
  });
  const examples = collectExamples(FEATURE_NAMES[inputs], await countOf(duck, table));
  for await (const { trips, more } of readTrips(history, `(FROM ${table} ORDER BY ${TRIP_ORDER})`, ["fare"])) {
    trips.forEach((trip, row) => {
      if (offers(trip, inputs)) examples.add(fareExample(statistics, inputs, trip, more[0]![row]));
    });
  }
  return examples.done();
}

export function fareExamples(history: History, request: ExampleRequest<FareStatistics>): Promise<Examples> {
  const inputs = request.targetModel.name as Inputs;
  return request.purpose === "fit"
    ? examplesToFit(history, inputs, request)
    : examplesToScore(history, inputs, request);
}
