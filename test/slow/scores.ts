import { scoresTable } from "../../cli/terminal/scores.ts";

/** Prints a backtest's scores, for docs/benchmarks.md. */
export function showScores(title, targets) {
  const rows = Object.entries(targets).flatMap(([name, scores]) => [[name, scores], ...Object.entries(scores.slices)]);
  const fifth = ({ examples, stated, observed }) => `${stated.toFixed(3)} / ${observed.toFixed(3)} of ${examples}`;
  const confidences = Object.entries(targets)
    .filter(([, { confidence }]) => confidence.length > 0)
    .map(([name, { confidence }]) => `${name}, stated / observed: ${confidence.map(fifth).join(", ")}`);
  console.log([title, scoresTable(rows[0][1].metric, rows), ...confidences].join("\n"));
}
