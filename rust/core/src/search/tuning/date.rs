//! The search for the earliest date.
//!
//! The values were chosen by experiment on the benchmark files that `benches/tuning_files.txt` lists,
//! and `benches/quality.py` measures a change on other files. Those of `target_schedule` and `urgency` serve
//! due dates and portfolios, which `benches/portfolio.py` measures.

/// The scenarios, and the stages for a flow policy.
pub mod plan {
    /// The blocks on which policies are judged, unless they would take more memory than this.
    pub const MOST_BLOCKS: usize = 64;
    pub const SCENARIO_BYTES: usize = 64 << 20;
    /// A search for either policy has two to find, and gets this much more work: up to so many activities,
    /// and beyond that, where running a priority policy takes more of the time.
    pub const EFFORT_FOR_EITHER: (f64, usize, f64) = (2.0, 200, 1.8);
    /// The shares at which the opening and then the handoff moves end: usually, and where the opening has children.
    pub const STAGE_ENDS: (f64, f64) = (0.67, 0.88);
    pub const STAGE_ENDS_WITH_CHILDREN: (f64, f64) = (0.8, 0.9);
    /// The same for the list moves and the handoff moves, from a good start.
    pub const WARM_ENDS: (f64, f64) = (0.45, 0.85);
    /// A search that was short of work goes on for this share of it, and then for twice as much each time,
    /// for as long as that wins a due date or this share of the time left, and within this much effort.
    pub const FURTHER_SHARE: f64 = 0.25;
    pub const WORTH_GOING_ON: f64 = 0.004;
    pub const MOST_FURTHER_EFFORT: f64 = 4.0;
    /// Without a time limit the number of islands is fixed, so that the threads do not decide the plan.
    pub const ISLANDS: usize = 2;
}

pub mod pace {
    /// What an island does in a second, in work times the cost of one move. It only shapes the stages.
    pub const COST_A_SECOND: f64 = 5e6;
    /// A move costs 1 for each activity, and this for each link. Several calendars multiply the sum.
    pub const COST_OF_A_LINK: f64 = 0.125;
    pub const COST_OF_CALENDARS: f64 = 12.0;
    /// What an activity adds to that if the weather can take its days.
    pub const COST_OF_WEATHER: f64 = 8.0;
    /// The default work grows with the square of the activities from a floor, and then in proportion
    /// to them, until its cost reaches a ceiling.
    pub const LEAST_WORK: f64 = 2_000.0;
    pub const WORK_A_PAIR: f64 = 6.0;
    pub const WORK_AN_ACTIVITY: f64 = 450.0;
    pub const MOST_COST: f64 = 4e7;
    /// Beyond this size, nearly all of the gain comes from the first few moves. The cost that a search
    /// starts with then falls with the square of the size, down to this share.
    pub const LARGE: (f64, f64) = (1_200.0, 0.08);
    /// With less work than this for each pair of activities, temperatures are lowered, at most to this share.
    pub const WARM_WORK_A_PAIR: f64 = 2.5;
    pub const LEAST_WARMTH: f64 = 0.2;
    /// The activities that are visited between two looks at the clock.
    pub const VISITS_IN_A_BATCH: usize = 2_000;
}

pub mod context {
    /// The weight of a mode's duration beside its work on the resources, in choosing a promising mode.
    pub const WEIGHT_OF_TIME: f32 = 0.02;
    /// Where a schedule is only a start, its durations are scaled down to this mean, which packs faster.
    pub const PACKED_MEAN: f32 = 10.0;
    /// They are also scaled from mean to likely durations, but by no less than this.
    pub const LEAST_SCALE: f32 = 0.5;
    /// What each wait of a priority policy must gain, as a share of the time to the end.
    pub const PRICE_OF_A_WAIT: f32 = 1e-4;
    /// The blocks from which mean durations are estimated.
    pub const BLOCKS_FOR_MEANS: usize = 4;
}

pub mod anneal {
    /// After these the blocks change, so that no policy is fitted to them.
    pub const MOVES_ON_THE_SAME_BLOCKS: usize = 500;
    /// In a stage's `cost`: drawing a move, making it, and running it on one block.
    pub const COST_OF_DRAWING: f64 = 0.1;
    pub const COST_OF_MAKING: f64 = 0.5;
    pub const COST_OF_A_BLOCK: f64 = 0.5;
}

pub mod stage {
    use crate::search::pace::Cooling;

    /// How a stage anneals.
    pub struct Recipe {
        /// In typical durations. Handoffs are many and each matters little, so heat ruins them quickly.
        pub cooling: Cooling,
        /// After each round the islands go on from the best of them.
        pub rounds: u32,
        /// The blocks on which a move must hold up.
        pub blocks: usize,
        /// By how much one block may overstate the harm of a move, in standard deviations of the end.
        pub doubt: f32,
        /// The work of a move. For a priority policy it is a factor on the work that is counted.
        pub cost: f64,
    }

    const fn cooling(from: f32, to: f32) -> Cooling {
        Cooling { from, to }
    }

    pub const LIST_MOVES: Recipe =
        Recipe { cooling: cooling(0.008, 0.0015), rounds: 2, blocks: 2, doubt: 0.01, cost: 1.0 };
    pub const HANDOFF_MOVES: Recipe = Recipe { cooling: cooling(0.007, 0.001), cost: 0.4, ..LIST_MOVES };
    pub const FINISHING: Recipe =
        Recipe { cooling: cooling(0.002, 0.0001), blocks: 16, doubt: 0.02, ..HANDOFF_MOVES };
    pub const PRIORITY_MOVES: Recipe = Recipe { cooling: cooling(0.006, 0.001), ..LIST_MOVES };
    /// A wait gains little and changes many later starts, so it takes more blocks to tell it from noise.
    pub const WAITING: Recipe =
        Recipe { cooling: cooling(0.001, 0.0002), blocks: 6, doubt: 0.006, ..PRIORITY_MOVES };
    pub const PRUNING: Recipe =
        Recipe { cooling: cooling(1e-5, 1e-5), rounds: 1, blocks: 8, doubt: 0.01, ..PRIORITY_MOVES };
}

pub mod score {
    /// What a step of lateness costs, in steps of a date that is not due. The islands' results are then
    /// ranked strictly by lateness first.
    pub const WEIGHT_OF_LATENESS: f32 = 50.0;
    /// Of that, for a due date: the weight of its chance on the scale of its curve, and of its lateness.
    pub const WEIGHT_OF_CHANCE: f32 = 10.0;
    pub const WEIGHT_OF_HOPELESS: f32 = 0.1;
    /// The scale of that curve in standard deviations, and the highest chance at which it starts.
    pub const LOGISTIC_SCALE: f32 = 0.55;
    pub const MOST_SHARE: f64 = 0.995;
    /// No scale and no standard deviation counts as less than this, in typical durations.
    pub const LEAST_SCALE: f32 = 0.1;
    /// The standard deviations over which the price of a limit grows by a factor of e, and how often it does.
    pub const BENDING: f32 = 0.3;
    pub const MOST_BENDING: f32 = 3.0;
    /// In steps: below this the ends count as certain.
    pub const LEAST_DEVIATION: f64 = 0.05;
    /// The standard deviations that may be added to the mean.
    pub const Z_RANGE: (f64, f64) = (-3.0, 5.0);
    /// The window reaches from the quantile at beta's odds over this to the one at beta's odds times this.
    pub const WINDOW_ODDS: f64 = 3.0;
    /// A beta beyond this has too few scenarios above it to lay a window.
    pub const MOST_WINDOW_BETA: f64 = 0.999;
}

pub mod opening {
    /// The work of one round, for each activity.
    pub const WORK_OF_A_ROUND: f64 = 450.0;
    pub const MOST_ROUNDS: f64 = 32.0;
    /// The share of the rounds that start afresh, and the fewest that do.
    pub const FRESH_SHARE: f64 = 0.4;
    pub const FEWEST_FRESH: usize = 2;
    pub const PARENTS: usize = 6;
    /// Children of one pair, of which the best is improved. Budgets rule many cuts out, so more are tried.
    pub const CHILDREN: usize = 16;
    pub const MOST_CUTS: usize = 128;
    /// Of the handoff moves' usual temperature, which would melt away what a child inherits.
    pub const CHILD_HEAT: f32 = 0.5;
    /// The share of a fresh start at which the list moves end, if handoff moves follow.
    pub const LIST_MOVES_END: f64 = 0.65;
    /// The makespan search's share, beside the list moves, is the first figure less the second times the
    /// warmth. It makes far more moves in the same time, which is what counts when they are scarce.
    pub const MAKESPAN_SHARE: (f64, f64) = (1.1, 0.8);
    /// Its share where the goal is one schedule's length.
    pub const MAKESPAN_SHARE_IF_CERTAIN: f64 = 0.8;
}

pub mod makespan {
    use crate::search::pace::Cooling;

    /// The weight of the resources' work beside the schedule's length.
    pub const WEIGHT_OF_WORK: f32 = 0.7;
    /// The share of moves that change a mode, and the share of those that leave the list as it is.
    pub const MODE_MOVES: f32 = 0.6;
    pub const STAYING: f32 = 0.5;
    /// In typical durations.
    pub const COOLING: Cooling = Cooling { from: 0.1, to: 0.01 };
    /// The positions by which a move may shift an activity.
    pub const REACH: usize = 60;
    /// In typical durations. A move that must shorten the schedule by more to repay its work is not tried.
    pub const MOST_REPAID: f32 = 0.15;
    /// The work of drawing a move, and of decoding it with the packer and without.
    pub const COST_OF_DRAWING: f64 = 0.02;
    pub const COST_OF_DECODING: (f64, f64) = (0.15, 1.0);
}

pub mod packer {
    /// The packer visits every step, so beyond these it is slower than profiles of the resources.
    pub const MOST_MEAN_DURATION: u64 = 40;
    pub const MOST_ACTIVITIES: usize = 1_000;
}

pub mod paths {
    /// In typical durations: how far behind the longest path another's weight falls by a factor of e.
    pub const BLUR: f32 = 0.4;
    /// The share of a duration's variance that counts.
    pub const WEIGHT_OF_VARIANCE: f32 = 0.5;
    /// Of the smooth maximum, beside the schedule's length.
    pub const WEIGHT: f32 = 0.5;
}

pub mod modes {
    /// Random changes from which each partner is picked.
    pub const CANDIDATES: usize = 24;
    /// In typical durations. Of two harmless partners it prefers the one that saves more.
    pub const LEAST_HARM: f32 = 0.03;
    /// Other activities that may change mode to pay for one change.
    pub const MOST_PARTNERS: usize = 3;
}

pub mod prices {
    /// In typical durations: how far behind the longest path another's share falls by a factor of e.
    pub const BLUR: f32 = 0.2;
    /// In typical durations: the likely harm up to which a change is simulated, on average.
    pub const MEAN_ALLOWANCE: f32 = 0.05;
    /// The use of the scarce resources up to which their work is free, and over how much more it gains
    /// its full weight.
    pub const LIGHT_LOAD: f32 = 0.55;
    pub const LOAD_RANGE: f32 = 0.25;
    pub const WEIGHT_OF_WORK: f32 = 0.5;
    /// No activity is taken to be critical more often, so that a shorter mode has a finite price.
    pub const MOST_SHARE: f32 = 0.99;
}

pub mod list_moves {
    /// Shares of all moves. The rest shift an activity by about `REACH` positions.
    pub const MODE_MOVES: f32 = 0.7;
    pub const MARGIN_MOVES: f32 = 0.1;
    pub const REACH: f32 = 5.0;
    /// The share of changes of mode that also shift the activity.
    pub const SHIFTING: f32 = 0.3;
    /// Work that is saved pays off only after many more moves, so it is rewarded at once.
    pub const WEIGHT_OF_WORK: f32 = 0.6;
    /// In typical durations. A move that delays an activity or the end by more is not simulated.
    pub const MOST_DELAY: f32 = 0.22;
    pub const MOST_LENGTHENING: f32 = 0.5;
    /// In typical durations: each activity's margin at first, and those from which a move draws.
    pub const FIRST_MARGIN: f32 = 0.25;
    pub const MARGINS: [f32; 8] = [0.0, 0.0, 0.15, 0.3, 0.6, 1.0, 2.0, 1e9];
    /// Positions between two saved states of the holders.
    pub const STRIDE: usize = 8;
}

pub mod handoff_moves {
    /// A draw from 0 to 1 picks the move: below the first figure a change of mode if there is a choice,
    /// from there to the second an exchange, below the third a rerouting, and else a relocation.
    pub const MODES_BELOW: f32 = 0.25;
    pub const EXCHANGES_BELOW: f32 = 0.32;
    pub const REROUTINGS_BELOW: f32 = 0.79;
    /// The positions by which an activity moves on average, and by which it does when it changes mode.
    pub const REACH: f32 = 15.0;
    pub const MODE_REACH: f32 = 4.0;
    /// How far chance may overrule the rough model.
    pub const ROUTING_NOISE: f32 = 2.5;
    pub const REROUTING_NOISE: f32 = 5.0;
    /// The cost of a flow that has too few units, so that another arc must follow.
    pub const SHORTFALL_COST: f32 = 0.5;
    /// Even harmless arcs have this harm, so that chance and the units decide between them.
    pub const LEAST_HARM: f32 = 1e-3;
    /// An arc's harm falls by a factor of e over this many standard deviations of the end. That
    /// deviation is taken to lie between these many typical durations.
    pub const BLUR: f32 = 0.5;
    pub const DEVIATION_RANGE: (f32, f32) = (0.3, 1.0);
    /// The square of the width over which the smooth maximum bends.
    pub const SOFTNESS: f32 = 2.0;
}

pub mod dispatching {
    /// What it costs to look at one activity on a block, where a list move costs 1 for each activity.
    pub const COST_OF_A_VISIT: f64 = 0.5;
    /// The least work of a block: a fixed part, and a part for each activity of the project, up to a ceiling.
    pub const LEAST_COST: (f64, f64, f64) = (4.0, 0.02, 45.0);
    /// Where a block takes more work than this, even dating a priority policy is slow, so it must be asked for.
    pub const MOST_COST: f64 = 400.0;
    /// A priority policy is judged on fewer blocks if one judgement would take more than this share of the work.
    /// The fewest are those for it alone, and those where it competes with flow. The end of a large project
    /// varies less, so they fall further where their activities come to more than the last figure.
    pub const JUDGING_SHARE: f64 = 0.015;
    pub const FEWEST_BLOCKS: (f64, f64) = (4.0, 16.0);
    pub const FEWEST_ROWS: f64 = 8_000.0;
    /// No priority policy is searched for if the work allows fewer runs of a block, and one costs more than this.
    pub const FEWEST_RUNS: f64 = 200.0;
    pub const DEAR: f64 = 10_000.0;
    /// Under a time limit, the share at which the flow policy's stages then end.
    pub const FLOW_END_BEFORE_RULES: f64 = 0.8;
    /// The share of the whole search at which the probe ends.
    pub const PROBE_END: f64 = 0.06;
    /// Shares of the time to the date. An order that leads the probe's flow policy by the first is not worth
    /// racing. One that leads the final flow policy by the second is the better start.
    pub const FAR_AHEAD: f64 = 0.025;
    pub const AHEAD: f64 = 0.005;
    /// If handoffs add less than this share to the date of the links alone, no other policy can gain much.
    pub const LEAST_CONTENTION: f64 = 0.01;
    /// Dispatching is given up where the best order is this far behind the probe's flow policy, or the final one.
    pub const FAR_BEHIND: f64 = 0.015;
    pub const BEHIND: f64 = 0.015;
    /// Without a time limit, the share of the whole search that the final flow policy then gets as well.
    pub const FLOW_ALONE: f64 = 0.25;
    /// Fixed handoffs are easier to follow, so they stay unless dispatching is earlier by this share.
    pub const WORTH_DISPATCHING: f64 = 0.01;
    /// The share of the whole search at which the stages of the flow policy end.
    pub const FLOW_END: f64 = 0.4;
    pub const FLOW_END_WITH_MODES: f64 = 0.6;
    pub const FLOW_END_WITHOUT_CONTENTION: f64 = 0.88;
    /// The same where flow is ahead and time is short for the project's size.
    pub const FLOW_END_IF_SHORT: f64 = 0.75;
    /// The same for a second opening that only serves to choose modes within budgets.
    pub const TRADING_END: f64 = 0.2;
    /// The share of what is then left at which the first pruning of its waits ends.
    pub const FIRST_PRUNING_END: f64 = 0.2;
    /// The cycles, and the share of the polish after which only pruning is left.
    pub const CYCLES: u32 = 2;
    pub const CYCLES_END: f64 = 0.93;
    /// The priority keys' share of a cycle: usually, and where a plain order with no modes is all that there is.
    pub const KEYS_SHARE: f64 = 0.2;
    pub const KEYS_SHARE_OF_AN_ORDER: f64 = 0.6;
    /// The factor on its noise from one cycle to the next.
    pub const NARROWING: f32 = 0.5;
}

pub mod priority_keys {
    /// After each round the islands' keys are averaged. Short stages have fewer rounds, with at least so
    /// many steps for each block on which a round is judged.
    pub const MOST_ROUNDS: f64 = 4.0;
    pub const STEPS_A_JUDGED_BLOCK: f64 = 2.0;
    /// The factor on the noise after a round whose whole move is best, half of it, or none of it.
    pub const WIDENING: [f32; 3] = [1.0, 0.7, 0.4];
    /// The most noise on a key, at first and at last, in the mean number of places that links leave an activity.
    pub const NOISE: (f32, f32) = (0.6, 0.3);
    /// The weight of the noise along each trait, which all activities share, beside their own.
    pub const WEIGHT_OF_TRAITS: f32 = 0.07;
    /// The first step's length, as a share of the noise, is this over the root of the number of steps.
    /// It has a ceiling, and the last step's is a share of it.
    pub const RATE: f64 = 6.0;
    pub const MOST_RATE: f64 = 0.5;
    pub const LAST_RATE: f32 = 0.3;
}

pub mod priority_moves {
    /// Each is a share of the moves that those above it leave. The rest drop or switch a wait, half each.
    pub const MODE_MOVES: f32 = 0.7;
    /// In the stage `PriorityMoves`, and in `Waiting`.
    pub const SHIFTS: (f32, f32) = (0.5, 0.1);
    pub const UNBLOCKINGS: f32 = 0.8;
    /// The share of changes of mode that prices must find promising. The others allow bolder changes.
    pub const PRICED: f32 = 0.5;
    /// For those others, the weight of a partner's duration beside its work.
    pub const WEIGHT_OF_TIME: f32 = 0.1;
    /// The share of changes of mode that also shift the activity.
    pub const SHIFTING: f32 = 0.2;
    /// Work that is saved pays off only after many more moves, so it is rewarded at once.
    pub const WEIGHT_OF_WORK: f32 = 0.3;
    /// Shares of the unblocking moves: those whose wait is for a predecessor's finish, those whose wait
    /// replaces the blocker's old ones, and those that raise the blocked activity before lowering the blocker.
    pub const FOR_A_FINISH: f32 = 0.3;
    pub const REPLACING: f32 = 0.2;
    pub const RAISING: f32 = 0.5;
    /// Beside a run of this policy, a move takes little: this share of the usual.
    pub const OVERHEAD: f64 = 0.15;
}

pub mod blocking {
    /// The scenario is the latest of this many, and the blocker is the least urgent of this many.
    pub const SCENARIOS_DRAWN: usize = 3;
    pub const BLOCKERS_DRAWN: usize = 2;
}

pub mod target_schedule {
    use crate::search::pace::Cooling;

    /// The share of the stage that goes to the wished dates.
    pub const DUE_DATE_SHARE: f64 = 0.2;
    /// In typical durations.
    pub const WISH_COOLING: Cooling = Cooling { from: 0.5, to: 0.02 };
    pub const LIST_COOLING: Cooling = Cooling { from: 0.15, to: 0.02 };
    /// The share of the list's moves that change a mode, and the positions by which one shifts on average.
    pub const MODE_MOVES: f32 = 0.6;
    pub const REACH: f32 = 20.0;
    /// Of the resources' work, for each date that it delays. It pays off only after further moves.
    pub const WEIGHT_OF_WORK: f32 = 0.35;
    /// The standard deviations that a due date is given as its buffer. Each start draws its own.
    pub const BUFFERS: (f32, f32) = (1.5, 3.5);
    /// The share of the wishes' moves that swap two. The others shift one, on a scale of at least so many
    /// typical durations.
    pub const SWAPS: f32 = 0.25;
    pub const LEAST_WISH_REACH: f32 = 4.0;
    /// The share of changes of mode that leave the list as it is, and of kept shifts that are then justified.
    pub const STAYING: f32 = 0.5;
    pub const JUSTIFYING: f32 = 0.25;
    /// The work of drawing a move, of sorting by wishes, and of one schedule with the packer and without.
    pub const COST_OF_DRAWING: f64 = 0.02;
    pub const COST_OF_SORTING: f64 = 0.5;
    pub const COST_OF_DECODING: (f64, f64) = (0.2, 1.0);
    /// In schedules: the work of following the wishes, and of justifying.
    pub const SCHEDULES_A_WISH: f64 = 3.0;
    pub const SCHEDULES_TO_JUSTIFY: f64 = 2.5;
}

pub mod urgency {
    /// The standard deviations by which a finish on mean durations must come before a due date.
    pub const BUFFER: f32 = 2.5;
    /// Beside a project's date, how much a tight due date counts.
    pub const WEIGHT_OF_DUE: f32 = 3.0;
}
