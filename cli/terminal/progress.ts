import { keepLive, showLive } from "./live.ts";
import { figure, note, printable } from "./output.ts";

export interface Stage extends Disposable {
  /** What it is doing now, or how far it has got. Only a terminal shows this. */
  update(detail: string): void;
}

interface Line {
  name: string;
  detail: string;
  began: number;
  ended?: number;
}

const REDRAW_MS = 250;
let lines: Line[] = [];
let timer: NodeJS.Timeout | undefined;

function draw(): void {
  const textOf = ({ name, detail, began, ended }: Line): string => {
    const seconds = `${figure(((ended ?? Date.now()) - began) / 1000)} s`;
    return printable(`${ended ? "done" : "...."} ${name.padEnd(36)} ${seconds.padStart(7)}  ${detail}`.trimEnd());
  };
  showLive(lines.map(textOf).join("\n"));
  if (lines.some(({ ended }) => !ended)) return;
  keepLive();
  clearInterval(timer);
  [lines, timer] = [[], undefined];
}

/** On a terminal, a line of the live display with the time spent. Elsewhere, one plain line as it begins. */
export function beginStage(name: string): Stage {
  if (!process.stderr.isTTY) {
    note(name);
    return { update() {}, [Symbol.dispose]() {} };
  }
  const line: Line = { name, detail: "", began: Date.now() };
  lines.push(line);
  timer ??= setInterval(draw, REDRAW_MS).unref();
  draw();
  return {
    update(detail) {
      line.detail = detail;
    },
    [Symbol.dispose]() {
      if (line.ended) return;
      line.ended = Date.now();
      draw();
    },
  };
}

export interface Progress extends Disposable {
  update(done: number, detail?: string): void;
}

/** A stage that counts up to a total. */
export function showProgress(name: string, total: number): Progress {
  const stage = beginStage(name);
  return {
    update: (done, detail = "") => stage.update(`${figure(done)} of ${figure(total)} ${detail}`),
    [Symbol.dispose]: () => stage[Symbol.dispose](),
  };
}
