import type { CloudFormationCustomResourceEvent, ScheduledEvent } from "aws-lambda";
import { messageOf } from "../core/errors.ts";
import { expandStore, finishUpgrade, sweepUpgrade } from "../core/migrations/upgrade.ts";
import { followSettings } from "../core/pipeline/apply-settings.ts";
import { hourlyRound } from "../core/pipeline/schedule.ts";
import { CODE_VERSION } from "../core/registry/record.ts";
import { storeSettings } from "../core/stores/stored-settings.ts";
import { logger, refreshSettings, services } from "./wiring/services.ts";

/** lib/rollout.ts has CloudFormation send one before it changes any other function, and one after it has changed all. */
type Rollout = CloudFormationCustomResourceEvent<{ Phase: "before" | "after"; Settings: string }>;

const { stores } = services;
/** Names the code that all the functions have. This one's own is changed before theirs. */
const DEPLOYED = { pk: "store", sk: "deployed" };

async function before(encoded: string): Promise<void> {
  const settings = JSON.parse(Buffer.from(encoded, "base64").toString());
  await expandStore({ stores, settings, log: logger });
  await storeSettings(stores.catalog, settings);
}

async function after(): Promise<void> {
  await stores.catalog.put({ ...DEPLOYED, code: CODE_VERSION });
  await refreshSettings();
  await finishUpgrade(services);
  await followSettings(stores);
  // A stage that was destroyed has had no events from its bucket, and its runs have died.
  await hourlyRound(services);
}

async function report(event: Rollout, outcome: { Status: "SUCCESS" | "FAILED"; Reason?: string }): Promise<void> {
  const { StackId, RequestId, LogicalResourceId } = event;
  const PhysicalResourceId = event.RequestType === "Create" ? LogicalResourceId : event.PhysicalResourceId;
  // As bytes, which get no content type: the URL is signed for none.
  const body = Buffer.from(JSON.stringify({ ...outcome, PhysicalResourceId, StackId, RequestId, LogicalResourceId }));
  const reply = await fetch(event.ResponseURL, { method: "PUT", body });
  if (!reply.ok) throw new Error(`CloudFormation answered ${reply.status} to the step's result.`);
}

async function rollOut(event: Rollout): Promise<void> {
  const { Phase, Settings } = event.ResourceProperties;
  try {
    if (event.RequestType !== "Delete") await (Phase === "before" ? before(Settings) : after());
  } catch (error) {
    logger.error("A step of the deployment failed", { error, phase: Phase });
    // Old forms may be gone by now, so the old code must not be rolled back to. Lambda tries again, and so does each hour.
    const Status = Phase === "after" ? "SUCCESS" : "FAILED";
    await report(event, { Status, Reason: messageOf(error).slice(0, 1000) });
    if (Phase === "after") throw error;
    return;
  }
  await report(event, { Status: "SUCCESS" });
}

/** Ends what a deployment, or a command that stored settings, left unfinished. */
async function hourly(): Promise<void> {
  if ((await stores.catalog.get<{ code: string }>(DEPLOYED))?.code !== CODE_VERSION) return;
  await refreshSettings();
  await finishUpgrade(services);
  await followSettings(stores);
  await sweepUpgrade(services);
}

export async function handler(event: Rollout | ScheduledEvent): Promise<void> {
  await ("RequestType" in event ? rollOut(event) : hourly());
  logger.info("Handled", { correlation_id: "RequestType" in event ? event.RequestId : event.id });
}
