"""Each zone's daily trips and revenue over consecutive weeks, from statsforecast's AutoETS or from mlforecast."""

import re

import pandas as pd
from conversation import serve
from lightgbm import LGBMRegressor
from mlforecast import MLForecast
from mlforecast.lag_transforms import ExponentiallyWeightedMean, RollingMean, SeasonalRollingMean
from mlforecast.target_transforms import LocalStandardScaler
from pandas.tseries.holiday import USFederalHolidayCalendar
from statsforecast import StatsForecast
from statsforecast.models import AutoETS

WEEK = 7
ZONES = range(1, 264)
HOLIDAYS = USFederalHolidayCalendar().holidays()


def counted_trips(path: str) -> pd.DataFrame:
    trips = pd.read_parquet(path, columns=["lpep_pickup_datetime", "PULocationID", "fare_amount", "total_amount"])
    month = pd.Period(re.findall(r"\d{4}-\d\d", path)[-1])
    in_month = trips.lpep_pickup_datetime.between(month.start_time, month.end_time)
    return trips[in_month & (trips.fare_amount > 0) & trips.PULocationID.isin(ZONES)]


def zone_days(paths: list[str], end: pd.Timestamp) -> pd.DataFrame:
    trips = pd.concat(map(counted_trips, paths))
    day = trips.lpep_pickup_datetime.dt.normalize()
    sums = trips.groupby(["PULocationID", day]).total_amount.agg(trips="size", revenue="sum")
    every = pd.MultiIndex.from_product([ZONES, pd.date_range(day.min(), end, inclusive="left")])
    return sums.reindex(every, fill_value=0).astype(float).rename_axis(["unique_id", "ds"]).reset_index()


def auto_ets(series: pd.DataFrame, weeks: int, refit_weeks: int) -> pd.DataFrame:
    models = StatsForecast([AutoETS(season_length=WEEK, alias="predicted")], freq="D", n_jobs=-1)
    return models.cross_validation(df=series, h=WEEK, step_size=WEEK, n_windows=weeks, refit=refit_weeks)


def is_holiday(dates: pd.DatetimeIndex) -> object:
    return dates.isin(HOLIDAYS)


def boosted(series: pd.DataFrame, weeks: int, _refit_weeks: int) -> pd.DataFrame:
    """Its settings had the least WAPE, among those that predict the mean, in the 16 weeks before 2023-09-01."""
    trees = LGBMRegressor(
        n_estimators=400, learning_rate=0.05, colsample_bytree=0.7, min_child_samples=100, random_state=0, verbosity=-1
    )
    models = MLForecast(
        {"predicted": trees},
        freq="D",
        target_transforms=[LocalStandardScaler()],
        lags=[WEEK * back for back in (1, 2, 3, 4, 52)],
        lag_transforms={
            1: [ExponentiallyWeightedMean(0.05), ExponentiallyWeightedMean(0.2), RollingMean(7), RollingMean(28)],
            WEEK: [SeasonalRollingMean(WEEK, 4), SeasonalRollingMean(WEEK, 12, min_samples=1)],
        },
        date_features=["dayofweek", "day", "dayofyear", is_holiday],
    )
    # Scaling makes a quiet zone count as much as a busy one, which WAPE does not. The weights put that right.
    deviations = series[series.ds <= series.ds.max() - pd.Timedelta(weeks=weeks)].groupby("unique_id").y.std()
    return models.cross_validation(
        series.assign(weight=series.unique_id.map(deviations / deviations.mean())),
        h=WEEK,
        step_size=WEEK,
        n_windows=weeks,
        refit=False,
        static_features=["unique_id"],
        weight_col="weight",
        # Or else the first year would be lost to its lag of 52 weeks.
        dropna=False,
    )


def backtest(library: str, paths: list[str], start: str, weeks: int, refit_weeks: int, out: str) -> None:
    days = zone_days(paths, pd.Timestamp(start) + pd.Timedelta(weeks=weeks))
    predict = {"statsforecast": auto_ets, "mlforecast": boosted}[library]
    scored = pd.concat(
        predict(days[["unique_id", "ds"]].assign(y=days[target]), weeks, refit_weeks).assign(target=target)
        for target in ("trips", "revenue")
    )
    scored.assign(predicted=scored.predicted.clip(lower=0)).to_parquet(out, index=False)


serve(backtest)
