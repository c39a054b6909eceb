import { runJob } from "../core/pipeline/jobs.ts";
import type { Job } from "../core/stores/job.ts";
import { sqsHandler } from "./wiring/handlers.ts";
import { services } from "./wiring/services.ts";

export const handler = sqsHandler<Job>("jobsQueue", (job) => runJob(job, services));
