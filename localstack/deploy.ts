// Run as a process of its own by up.ts, so that the CDK sees the emulator's credentials and none of the user's.
import { cpSync, rmSync } from "node:fs";
import { json } from "node:stream/consumers";
import { messageOf } from "../core/errors.ts";
import type { Settings } from "../core/settings/settings.ts";
import { signIn } from "../lib/account.ts";
import { bundlesFolder, trainerFolder } from "../lib/bundles.ts";
import { LOCAL_STAGE } from "../lib/stage.ts";
import { TARGETS } from "../lib/target.ts";
import { homePath, readRecord, updateRecord } from "./home.ts";
import { deployTemplates } from "./templates.ts";

const settings = (await json(process.stdin)) as Settings;
const target = TARGETS[readRecord().target!];

const account = await signIn(readRecord().endpoint);
// Only the CDK's toolkit builds and publishes an image.
const deploy = target.containers ? (await import("../lib/toolkit.ts")).deployStacks : deployTemplates;
const outputs = await deploy({ stage: LOCAL_STAGE, settings, target }, account).catch((error) => {
  console.error(`\n${messageOf(error)}`);
  process.exit(1);
});
updateRecord({ outputs });
if (!target.containers) {
  rmSync(homePath("trainer"), { recursive: true, force: true });
  cpSync(trainerFolder(bundlesFolder(settings.modules), target.layerFolder), homePath("trainer"), { recursive: true });
}
