// `predict forecast`, beside the last release's backtest of the same files' last week, with the tools installed.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { earlierCheckout, streetcastIn, THIS_CHECKOUT } from "./harness/checkouts.ts";
import { realData } from "./harness/real-data.ts";
import { chosen, measured, SMALL, skipped } from "./harness/report.ts";
import { inTurns, median } from "./harness/timing.ts";

const CASES = [
  { name: "montreal", folder: "cities/montreal", files: /\.csv$/, lastWeek: "2012-10-30" },
  { name: "green", folder: "taxi/green", files: /2023-/, lastWeek: "2023-12-25" },
];

const earlier = await earlierCheckout();
for (const { name, folder, files, lastWeek } of chosen(CASES, (each) => each.name)) {
  const found = realData(folder);
  if (!found) {
    skipped(`${name}: there is no ${folder} among the real data`);
    continue;
  }
  const paths = readdirSync(found).flatMap((file) => (files.test(file) ? join(found, file) : []));
  const [then, now] = await inTurns(
    [
      () => streetcastIn(earlier, ["backtest", "forecast", ...paths, "--from", lastWeek]),
      () => streetcastIn(THIS_CHECKOUT, ["predict", "forecast", ...paths]),
    ],
    { rounds: SMALL ? 1 : 3, warmUp: 1 },
  );
  measured(`${name}: the release's backtest`, median(then) / 1000, "s");
  measured(`${name}: predict`, median(now) / 1000, "s");
  measured(`${name}: predict, over that backtest`, median(now) / median(then), "", { atMost: 0.5 });
}
