import * as z from "zod";

export const pipelineSettings = {
  training: z
    .strictObject({
      /** How long the drop bucket must be quiet before a run begins. */
      settleSeconds: z.int().min(1).max(600).default(4),
      /** Data sets with new data are retrained this often, even if nothing else asks for it. */
      everyHours: z.number().positive().default(24),
      /** The whole contest of candidates is run again once the data reaches this much further. In between, its choice is refitted. */
      contestEveryDays: z.number().min(0).default(42),
    })
    .prefault({}),
  retention: z
    .strictObject({
      /** A version is removed once it is not among this many newest, is older than `versionDays`, and no alias or rollback needs it. */
      versions: z.int().min(1).default(30),
      versionDays: z.number().min(0).default(90),
    })
    .prefault({}),
};

declare module "../settings/settings.ts" {
  interface Settings extends SettingsOf<typeof pipelineSettings> {}
}
