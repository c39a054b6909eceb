import { createLogUpdate } from "log-update";

/** The lines at the foot of a terminal that are redrawn in place. All other output goes above them. */
const redraw = createLogUpdate(process.stderr, { showCursor: true });
let shown = "";

export function showLive(text: string): void {
  shown = text;
  redraw(text);
}

/** Leaves the lines as they stand, and begins afresh below them. */
export function keepLive(): void {
  shown = "";
  redraw.done();
}

export function aboveLive(write: () => void): void {
  if (shown) redraw.clear();
  write();
  if (shown) redraw(shown);
}
