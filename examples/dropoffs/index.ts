// Drop-offs per zone and hour, for the next day. To run it, put this in streetcast.config.json, and run `up` again:
//   { "modules": ["examples/dropoffs/index.ts"] }
// Outside a checkout, import from "streetcast/series".
import {
  calendar,
  count,
  type Feature,
  hours,
  lags,
  lightgbm,
  pace,
  ratio,
  seasonalMean,
  seasonalProfile,
  seriesPredictor,
  weeks,
} from "../../core/series/index.ts";

/** Many trips end in the zone where they began, so a surge of pickups foretells one of drop-offs. */
const pickupSurge: Feature = {
  names: ["pickup_surge"],
  values(past) {
    const pickups = past.other("pickups");
    // Reading any step after `past.origin` would throw.
    return [ratio(pickups.at(past.origin), pickups.at(past.origin - past.timeline.perWeek))];
  },
};

export default seriesPredictor({
  name: "dropoffs",
  title: "Drop-offs",
  targets: { dropoffs: count("dropoffs") },
  inputs: { pickups: count("pickups") },
  step: hours(1),
  horizon: 24,
  baseline: seasonalMean({ season: weeks(1), last: 6 }),
  features: [calendar(), lags(1, 2, 24), pace(hours(6), hours(72)), seasonalProfile(), pickupSurge],
  candidates: [lightgbm({ objective: "poisson" })],
});
