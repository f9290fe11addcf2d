/** Bounds and defaults of the drivers' settings, for the host's check and the board's alike. Times are milliseconds. */
export const enum Range {
  DebounceMax = 60000,
  /** Also the longest `interval`: 24 days, which every board's timers can hold. */
  PulseMax = 2073600000,
  IntervalMin = 10,
  IntervalDefault = 1000,
  SamplesMax = 64,
  /** The largest size of `scale`, `offset` and `delta`. */
  FactorMax = 1e12,
  FrequencyMin = 1,
  FrequencyMax = 40000,
  FrequencyDefault = 1000,
  GroupLength = 32,
}
