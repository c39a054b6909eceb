/** What smoothing knew on the eve of a day. Every array is by zone, and amounts are in trips or trips' worth. */
export interface Smoothed {
  /** The forecast for that day, at 0, or for one this many days after it. */
  expected(ahead: number): Float32Array;
  level: Float32Array;
  fastLevel: Float32Array;
  slowLevel: Float32Array;
  residualScale: Float32Array;
  /** How far the whole city has run above what was expected in the last few days, as a share. */
  cityResidual: number;
}
