import { allRoutes } from "../core/api/routes/index.ts";
import { httpHandler } from "./wiring/http.ts";

export const handler = httpHandler(allRoutes);
