import { generatedRows } from "../core/predictors/profile/profile-files.ts";
import { describeProfile } from "./profile-suite.ts";

describeProfile(async (file) => generatedRows(file + 1, 4000));
