import type { Model } from "../learning/model.ts";
import type { Context } from "../stores/context.ts";

/** Loaded models, kept for reuse. An alias that has moved is noticed within seconds. */
export interface Models {
  /** What `prod` serves; if its files cannot be loaded, the last good version. Undefined before the first model. */
  serving<Statistics>(dataset: string, predictor: string): Promise<Model<Statistics> | undefined>;
  /** What `staging` names, unless that is what `prod` serves. */
  shadow<Statistics>(dataset: string, predictor: string): Promise<Model<Statistics> | undefined>;
  /** A version or an alias; undefined if there is none of that name. */
  named<Statistics>(dataset: string, predictor: string, name: string): Promise<Model<Statistics> | undefined>;
  /** The next look-up reads the registry afresh. */
  forgetAliases(): void;
}

export interface Services extends Context {
  models: Models;
}
