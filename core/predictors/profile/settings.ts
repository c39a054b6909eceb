import * as z from "zod";

export const profileSettings = z
  .strictObject({
    /** The most files in one micro-batch. */
    filesPerBatch: z.int().min(1).max(100).default(5),
  })
  .prefault({});

declare module "../../settings/settings.ts" {
  interface Settings {
    profile: z.output<typeof profileSettings>;
  }
}
