"""The features that the decoder supports, and with it construction, the bounds and single moves."""

from optimizer.features import Feature

# With these alone, timing needs only durations, setups, waits and earliest starts.
PLAIN = frozenset(
    {
        Feature.RELEASES,
        Feature.PRECEDENCE,
        Feature.SEVERAL_UNITS,
        Feature.INITIAL_SETUPS,
        Feature.EARLIEST_STARTS,
        Feature.WORK_UNDER_WAY,
        Feature.SETUPS_UNDER_WAY,
        Feature.CHANGE_PRICE,
        Feature.PINNED_UNITS,
        Feature.REPEAT_VISITS,
        Feature.ALTERNATIVES,
        Feature.WAITS,
        Feature.SETUPS_LEFT,
    }
)
DECODABLE = PLAIN | {
    Feature.CLOSED_SPANS,
    Feature.PINNED_STARTS,
    Feature.FLOW_ACROSS_UNITS,
    Feature.CUMULATIVE_SETUPS,
    Feature.PRECEDENCE_BETWEEN_JOBS,
    Feature.OPERATORS,
    Feature.PARTS,
}
