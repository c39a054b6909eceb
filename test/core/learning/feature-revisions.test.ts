// A stored version pins its features by name and revision alone. So a feature that changes must get a new name, or its
// target model a new revision. Then run Vitest with -u.
import { expect, it } from "vitest";
import { parseSettings } from "../../../core/config/settings.ts";
import { matrixFor } from "../../../core/learning/examples.ts";
import { axisTimeOf } from "../../../core/learning/learner.ts";
import { historyOfFiles } from "../../../core/local/files.ts";
import { predictorNamed } from "../../../core/predictors/index.ts";
import { SAMPLE_DATASETS, writeSampleFiles } from "../../../core/sample/sample-files.ts";
import { parseLocal, WEEK } from "../../../core/time/clock.ts";
import { scratchFolder } from "../predictors/demand/counts.ts";

const meanOf = (values) => {
  const known = values.filter((value) => !Number.isNaN(value));
  return (known.reduce((sum, value) => sum + value, 0) / known.length).toPrecision(4);
};

it("gives each feature of each revision the values that its stored versions were fitted on", async () => {
  const size = { tripDays: 42, tripsPerDay: 2500, readingDays: 21, sensors: 2, profileFiles: 0 };
  const { zones, trips, sensors, readings } = await writeSampleFiles(await scratchFolder(), size);
  await using ofTrips = await historyOfFiles([zones, ...trips], parseSettings(), { dataset: SAMPLE_DATASETS.trips });
  await using ofRoads = await historyOfFiles([sensors, readings], parseSettings(), { dataset: SAMPLE_DATASETS.roads });
  const pinned = [
    ["forecast", "manhattan-revenue", ofTrips],
    ["demand", "soon", ofTrips],
    ["fare", "duration", ofTrips],
    ["speed", "speed_30", ofRoads],
  ];
  const lines = [];
  for (const [name, target, history] of pinned) {
    const predictor = predictorNamed(name);
    const targetModel = (await predictor.targetModels(history)).find((each) => each.name === target);
    const from = axisTimeOf(predictor, history, parseLocal("2025-06-23"));
    const statistics = await predictor.fitStatistics(history, from);
    const span = { from, to: from + WEEK };
    const examples = await predictor.examples(history, { targetModel, statistics, span, purpose: "score" });
    lines.push(`# ${name}, revision ${targetModel.revision ?? 1}`);
    for (const column of ["baseline", "offset", "scale"]) lines.push(`${column} ${meanOf(examples[column])}`);
    for (const feature of examples.names) lines.push(`${feature} ${meanOf(matrixFor(examples, [feature]))}`);
  }
  await expect(`${lines.join("\n")}\n`).toMatchFileSnapshot("feature-means.txt");
});
