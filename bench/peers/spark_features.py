"""A month of yellow trips to clean rows, rows set aside, quarter-hour buckets and both feature tables."""

from conversation import serve
from pyspark.sql import DataFrame, Observation
from pyspark.sql.functions import col, expr
from spark_session import session

QUARTERS = range(1, 5)
UNDER_WAY_QUARTERS = range(1, 9)

JUDGED = """
SELECT *, CASE
    WHEN tpep_pickup_datetime IS NULL THEN 'bad_pickup_time'
    WHEN tpep_pickup_datetime < TIMESTAMP '2024-01-01' OR tpep_pickup_datetime >= TIMESTAMP '2024-02-01'
        THEN 'outside_month'
    WHEN abs(unix_seconds(tpep_dropoff_datetime) - unix_seconds(tpep_pickup_datetime)) > 366 * 86400
        THEN 'bad_dropoff_time'
    WHEN PULocationID IS NULL THEN 'no_pickup_place'
    WHEN isnan(trip_distance) OR isnan(fare_amount) OR isnan(total_amount) THEN 'bad_number'
    WHEN fare_amount IS NULL OR fare_amount <= 0 THEN 'fare_not_positive'
    WHEN PULocationID NOT BETWEEN 1 AND 263 THEN 'unknown_zone' END AS reason
FROM {month}"""

# Until they are written, zones stay numbers and times become seconds, which Spark groups faster.
KEPT = """
SELECT tpep_pickup_datetime AS pickup_time, tpep_dropoff_datetime AS dropoff_time, PULocationID AS pickup_place,
    DOLocationID AS dropoff_place, trip_distance AS distance_miles,
    fare_amount AS fare, total_amount AS total, source_row
FROM {judged} WHERE reason IS NULL"""

SUMS = ["pickups", "priced", "revenue_cents", "measured", "millimiles", "seconds"]
SUMS += [f"ended_{what}_{n}" for n in QUARTERS for what in ("trips", "cents")]
SUMS += [f"under_way_{n}" for n in UNDER_WAY_QUARTERS]
UNDER_WAY = ", ".join(f"count_if(ended_after > {900 * n}) AS under_way_{n}" for n in UNDER_WAY_QUARTERS)
ENDED = ", ".join(
    f"count_if(ended_after <= {900 * n}) AS ended_trips_{n}, "
    f"sum(if(ended_after <= {900 * n}, cents, 0)) AS ended_cents_{n}"
    for n in QUARTERS
)
BUCKETS = f"""
WITH trips AS (
    SELECT pickup_place, dropoff_place, unix_seconds(pickup_time) AS began, unix_seconds(dropoff_time) AS ended,
        bigint(rint(coalesce(total, fare) * 100)) AS total_cents, bigint(rint(fare * 100)) AS cents,
        bigint(rint(distance_miles * 1000)) AS thousandths
    FROM {{kept}}),
pickups AS (
    SELECT place, quarter, count(*) AS pickups, count(total_cents) AS priced, sum(total_cents) AS revenue_cents,
        count_if(believable) AS measured, sum(if(believable, thousandths, 0)) AS millimiles,
        sum(if(believable, ended - began, 0)) AS seconds, {ENDED}, {UNDER_WAY}
    FROM (
        SELECT *, pickup_place AS place, began DIV 900 AS quarter,
            if(ended >= began, ended - began DIV 900 * 900, NULL) AS ended_after,
            thousandths BETWEEN 1 AND 200000 AND ended - began BETWEEN 30 AND 21600 AS believable
        FROM trips)
    GROUP BY place, quarter),
dropoffs AS (
    SELECT dropoff_place AS place, ended DIV 900 AS quarter, count(*) AS dropoffs FROM trips
    WHERE dropoff_place IS NOT NULL AND ended - began BETWEEN 0 AND 86400 GROUP BY ALL)
SELECT /*+ SHUFFLE_HASH(dropoffs) */ place, timestamp_seconds(quarter * 900) AS time,
    {", ".join(f"coalesce({name}, 0) AS {name}" for name in ["dropoffs", *SUMS])}
FROM pickups FULL JOIN dropoffs USING (place, quarter)"""

SHARES = ", ".join(f"{900 * n}, ended_trips_{n}, ended_cents_{n}" for n in QUARTERS)
PICKUP_FEATURES = f"""
SELECT place AS zip, timestamp_seconds(unix_seconds(time) + later) AS tpep_pickup_datetime,
    try_divide(sum(cents), sum(ended)) / 100 AS mean_fare_window_1h_pickup_zip,
    sum(pickups) AS count_trips_window_1h_pickup_zip
FROM (SELECT place, time, pickups, stack(4, {SHARES}) AS (later, ended, cents) FROM {{buckets}} WHERE pickups > 0)
GROUP BY 1, 2"""

DROPOFF_FEATURES = """
SELECT *, weekday(tpep_dropoff_datetime) >= 5 AS dropoff_is_weekend FROM (
    SELECT place AS zip, timestamp_seconds((unix_seconds(time) DIV 1800 + 1) * 1800) AS tpep_dropoff_datetime,
        sum(dropoffs) AS count_trips_window_30m_dropoff_zip
    FROM {buckets} WHERE dropoffs > 0 GROUP BY 1, 2)"""

SUMMARY = ["count(*) AS rows_kept", "string(min(pickup_time)) AS first", "string(max(pickup_time)) AS last"]


def with_text(rows: DataFrame, *places: str) -> DataFrame:
    return rows.withColumns({place: col(place).cast("string") for place in places})


def in_order(windows: DataFrame, time: str) -> DataFrame:
    """One sorted file. Sorting a single partition spares the extra pass that a global sort takes to sample."""
    return with_text(windows, "zip").repartition(1).sortWithinPartitions(time, "zip")


def build(path: str, out: str) -> dict[str, object]:
    spark = session()
    month = spark.read.parquet(path)
    judged = spark.sql(JUDGED, month=month.selectExpr("*", "_metadata.row_index + 1 AS source_row"))
    kept = spark.sql(KEPT, judged=judged)
    original = f"to_json(struct({', '.join(month.columns)})) AS row"
    # Reading Parquet again is quicker than caching the trips. The buckets are few, and are used three times.
    buckets = spark.sql(BUCKETS, kept=kept).cache()
    # Measured as the rows are written, with no pass of its own.
    summary = Observation()
    outputs = {
        "trips": with_text(kept.observe(summary, *map(expr, SUMMARY)), "pickup_place", "dropoff_place"),
        "set_aside": judged.where("reason IS NOT NULL").selectExpr("source_row", "reason", original),
        "buckets": with_text(buckets, "place"),
        "trip_pickup_features": in_order(spark.sql(PICKUP_FEATURES, buckets=buckets), "tpep_pickup_datetime"),
        "trip_dropoff_features": in_order(spark.sql(DROPOFF_FEATURES, buckets=buckets), "tpep_dropoff_datetime"),
    }
    for name, rows in outputs.items():
        rows.write.mode("overwrite").parquet(f"{out}/{name}")
    buckets.unpersist()
    reasons = spark.read.schema("reason STRING").parquet(f"{out}/set_aside").groupBy("reason").count()
    return {**summary.get, "set_aside": dict(reasons.collect())}


serve(build)
