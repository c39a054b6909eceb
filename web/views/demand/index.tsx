import type { VNode } from "preact";
import { isOffered, useHoldings, useServed } from "../../data/holdings.ts";
import { Heading } from "../../parts/layout.tsx";
import { DatasetSwitch, NoModel } from "../../parts/predictor.tsx";
import { ComingDemand } from "./hours.tsx";
import { WeeklyProfile } from "./profile.tsx";

export function DemandView(): VNode {
  const profile = useServed("profile", "profile");
  const holdings = useHoldings();
  return (
    <>
      <ComingDemand />
      {isOffered(holdings, "profile") && (
        <>
          <Heading
            title="Weekly profile"
            level={2}
            controls={<DatasetSwitch served={profile} label="Profile's data set" />}
          />
          {profile.dataset ? (
            <WeeklyProfile key={profile.dataset.dataset} dataset={profile.dataset} version={profile.version} />
          ) : (
            <NoModel
              predictor="profile"
              kinds={["profile"]}
              files="files of trips by hour, weekday and Zone_num"
              example="profile-*.csv"
            />
          )}
        </>
      )}
    </>
  );
}
