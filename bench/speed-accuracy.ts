// Speed's backtest on METR-LA with the default settings, beside the best public result.
import { realData } from "./harness/real-data.ts";
import { checked, measured, SMALL, skipped } from "./harness/report.ts";
import { JAMS, METR_LA, speedScores } from "./harness/speed-backtest.ts";

async function score(path: string): Promise<void> {
  const targets = await speedScores(path, METR_LA.from, SMALL ? { speed: { historyDays: 7 } } : {});
  for (const [target, best] of Object.entries(METR_LA.best)) {
    const { examples, mae, coverage, winkler, constant_winkler, slices, confidence } = targets[target]!;
    const gaps = confidence.map(({ stated, observed }) => Math.abs(stated - observed));
    checked(`${target}: every target that has a reading is scored`, examples === METR_LA.examples);
    measured(`${target}: MAE`, mae!, "mph", { atMost: best });
    measured(`${target}: covered`, coverage!, "%", { atLeast: 93, atMost: 97 });
    measured(`${target}: covered, ${JAMS}`, slices[JAMS]!.coverage!, "%", { atLeast: 90 });
    measured(`${target}: interval score over a constant width's`, winkler! / constant_winkler!, "", { atMost: 0.8 });
    measured(`${target}: confidence's largest gap from the observed rate`, Math.max(...gaps), "", { atMost: 0.05 });
  }
}

const path = realData(METR_LA.file);
if (path) await score(path);
else skipped("METR-LA is absent: set STREETCAST_REAL_DATA");
