/**
 * The windows of each row of `lookups`, counted straight from the rows of `trips`. It shares nothing with the
 * feature store: no buckets, and none of its SQL.
 */
export const plainWindowsSql = (lookups: string, trips: string): string => `
  SELECT asked.*,
    (SELECT avg(fare) FROM ${trips} AS t WHERE t.pickup_place = asked.pickup_place
       AND t.pickup_time >= quarter - INTERVAL 1 HOUR AND t.pickup_time < quarter
       AND t.dropoff_time BETWEEN t.pickup_time AND quarter) AS mean_fare,
    (SELECT count(*) FROM ${trips} AS t WHERE t.pickup_place = asked.pickup_place
       AND t.pickup_time >= quarter - INTERVAL 1 HOUR AND t.pickup_time < quarter) AS pickups,
    (SELECT count(*) FROM ${trips} AS t WHERE t.dropoff_place = asked.dropoff_place
       AND t.dropoff_time >= half - INTERVAL 30 MINUTE AND t.dropoff_time < half
       AND t.dropoff_time BETWEEN t.pickup_time AND t.pickup_time + INTERVAL 1 DAY) AS dropoffs,
    dayname(half) IN ('Saturday', 'Sunday') AS weekend
  FROM (SELECT *, date_trunc('hour', pickup_time) + to_minutes(minute(pickup_time) // 15 * 15) AS quarter,
          date_trunc('hour', pickup_time) + to_minutes(minute(pickup_time) // 30 * 30) AS half FROM ${lookups}) AS asked`;
