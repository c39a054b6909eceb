/** The folder that the test files of one run share. It goes when the run ends. */
export function runFolder(): string {
  const folder = process.env.STREETCAST_TEST_RUN;
  if (!folder) throw new Error("This runs only under Vitest, which starts it from test/harness/set-up.ts.");
  return folder;
}
