import type { VNode } from "preact";
import type { SeriesPredictor } from "../data/holdings.ts";
import { DatasetsView } from "../views/data/index.tsx";
import { DemandView } from "../views/demand/index.tsx";
import { FaresView } from "../views/fares/index.tsx";
import { ForecastView } from "../views/forecast/index.tsx";
import { ModelsView } from "../views/models/index.tsx";
import { RoadsView } from "../views/roads/index.tsx";
import { DeclaredView } from "../views/series/declared.tsx";

export interface View {
  name: string;
  title: string;
  body: VNode;
  /** It is in the menu while one of these is offered; always, if absent. */
  predictors?: string[];
}

/** The built-in views, and one for each series predictor that the stack declares. */
export const viewsWith = (declared: SeriesPredictor[]): View[] => [
  { name: "forecast", title: "Forecast", body: <ForecastView />, predictors: ["forecast"] },
  { name: "demand", title: "Demand", body: <DemandView />, predictors: ["demand", "profile"] },
  { name: "roads", title: "Roads", body: <RoadsView />, predictors: ["speed"] },
  { name: "fares", title: "Fares", body: <FaresView />, predictors: ["fare"] },
  ...declared.map((each) => ({ name: `series/${each.name}`, title: each.title, body: <DeclaredView {...each} /> })),
  { name: "models", title: "Models", body: <ModelsView /> },
  { name: "data", title: "Data", body: <DatasetsView /> },
];
