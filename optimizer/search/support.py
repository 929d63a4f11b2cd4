"""The features that the search's fast paths support. A problem with others is searched by single moves."""

from optimizer.features import Feature

# A cumulative setup is no arc between neighbours. With operators or parts, `staffed` replaces `graph`.
GRAPH = frozenset(
    {
        Feature.RELEASES,
        Feature.PRECEDENCE,
        Feature.SEVERAL_UNITS,
        Feature.CLOSED_SPANS,
        Feature.INITIAL_SETUPS,
        Feature.PINNED_STARTS,
        Feature.EARLIEST_STARTS,
        Feature.WORK_UNDER_WAY,
        Feature.SETUPS_UNDER_WAY,
        Feature.CHANGE_PRICE,
        Feature.PINNED_UNITS,
        Feature.FLOW_ACROSS_UNITS,
        Feature.REPEAT_VISITS,
        Feature.ALTERNATIVES,
        Feature.WAITS,
        Feature.SETUPS_LEFT,
        Feature.OPERATORS,
        Feature.PARTS,
        Feature.PRECEDENCE_BETWEEN_JOBS,
    }
)
ENUMERATION = GRAPH | {Feature.CUMULATIVE_SETUPS}
