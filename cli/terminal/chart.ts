import type { Step } from "../../core/local/prediction-summary.ts";
import { figure } from "./output.ts";

const [HEIGHT, WIDTH] = [10, 72];
const MARKS = { past: "·", mean: "●", interval: "░" };
export const CHART_KEY = `${MARKS.past} actual   ${MARKS.mean} predicted   ${MARKS.interval} interval`;

/** A series' last values and its predictions, from zero up. A long horizon is drawn by every few steps. */
export function smallChart(past: (number | null)[], steps: Step[]): string {
  const stride = Math.ceil(steps.length / (WIDTH / 1.5));
  const ahead = steps.filter((_, at) => at % stride === 0);
  const before = past.filter((_, at) => (past.length - at) % stride === 0).slice(ahead.length - WIDTH);
  const top = Math.max(...before.map((value) => value ?? 0), ...ahead.map(({ upper }) => upper)) || 1;
  const rowOf = (value: number): number => Math.round(((HEIGHT - 1) * value) / top);
  const gap = before.length + ahead.length <= WIDTH / 2 ? " " : "";
  const labels = Array.from({ length: HEIGHT }, (_, row) =>
    row % 3 === 0 ? figure((top * row) / (HEIGHT - 1), top < 10 ? 1 : 0) : "",
  );
  const lines = labels.map((label, row) => {
    const marks = [
      ...before.map((value) => (value !== null && rowOf(value) === row ? MARKS.past : " ")),
      ...ahead.map(({ mean, lower, upper }) =>
        rowOf(mean) === row ? MARKS.mean : rowOf(lower) <= row && row <= rowOf(upper) ? MARKS.interval : " ",
      ),
    ];
    return `${label.padStart(labels.at(-1)!.length)} ${label ? "┤" : "│"}${marks.join(gap)}`.trimEnd();
  });
  return lines.reverse().join("\n");
}
