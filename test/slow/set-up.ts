import { OPENMP, setUpOrExit } from "../../localstack/system-packages.ts";

/** Vitest runs this once, before the first slow test. */
export const setup = (): Promise<void> => setUpOrExit(OPENMP);
