import type { Context } from "../stores/context.ts";

/**
 * One change of a stored format, by expand and contract. Each step is run several times, and may die after any write.
 * So it knows old data by its shape, and never overwrites what this release has written.
 */
export interface Migration {
  name: string;
  /** Adds the new form beside the old. The release before may still be reading and writing, and must go on working. */
  expand(context: Context): Promise<void>;
  /** Once this release's functions serve, and every migration has been expanded again: removes the old form. */
  contract?(context: Context): Promise<void>;
}
