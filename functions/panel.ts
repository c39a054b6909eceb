import { type PanelStep, panelStep } from "../core/pipeline/catch-up.ts";
import { stepHandler } from "./wiring/handlers.ts";
import { services } from "./wiring/services.ts";

export const handler = stepHandler((step: PanelStep) => panelStep(step, services));
