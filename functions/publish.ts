import { type PublishStep, publishStep } from "../core/pipeline/publish-step.ts";
import { stepHandler } from "./wiring/handlers.ts";
import { services } from "./wiring/services.ts";

export const handler = stepHandler((step: PublishStep) => publishStep(step, services));
