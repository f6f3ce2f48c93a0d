//! The search for who does what. Its *work* counts its own moves.

pub mod stages {
    /// Of each start, and of the whole search.
    pub const DRAFTING_SHARE: f64 = 0.15;
    pub const FINISHING_SHARE: f64 = 0.12;
    /// By how much chance moves the choice of people in a draft, beside how much it moves the order.
    pub const NOISE_IN_CHOICE: f32 = 0.2;
    /// The first and last temperature, in typical durations, for a project of the usual size.
    pub const HEAT: (f32, f32) = (0.04, 0.003);
    pub const FINISHING_HEAT: (f32, f32) = (0.004, 0.0002);
    /// The work of a draft, in moves.
    pub const DRAFT_COST: f64 = 40.0;
    /// With this many moves for each activity, a fresh start is worth more than a longer annealing.
    pub const MOVES_FOR_A_START: f64 = 1_500.0;
    pub const MOST_STARTS: f64 = 24.0;
    /// Up to this many activities, each of the last moves can be judged on all the scenarios.
    pub const MOST_SETTLED: usize = 10;
    /// The share of the whole search that such moves get, and their temperature in typical durations.
    pub const SETTLING_SHARE: f64 = 0.3;
    pub const SETTLING_HEAT: f32 = 0.3;
    /// Temperatures fall in proportion to a project's activities beyond this many. With fewer they rise, by
    /// at most this factor.
    pub const USUAL_SIZE: f32 = 40.0;
    pub const MOST_HEAT: f32 = 4.0;
    /// Usually and in finishing: the blocks on which a move must hold up, and by how many standard deviations
    /// of the end one block may overstate its harm.
    pub const BLOCKS: (usize, usize) = (2, 16);
    pub const DOUBT: (f32, f32) = (0.01, 0.02);
    /// The share of drafts that may change modes too, where the budgets cannot bind.
    pub const OPEN_WAYS: f32 = 0.3;
    /// What a move costs beside its activities and links, and the cost that an island gets through in a second.
    pub const COST_OF_A_MOVE: f64 = 20.0;
    pub const COST_A_SECOND: f64 = 1.5e7;
    /// The default work, which grows as in `pace`.
    pub const LEAST_WORK: f64 = 6_000.0;
    pub const WORK_A_PAIR: f64 = 60.0;
    pub const WORK_AN_ACTIVITY: f64 = 4_000.0;
    pub const MOST_COST: f64 = 9e7;
}

pub mod draft {
    /// Among those who finish an activity equally early, it goes to the one who would wait least for it.
    pub const WEIGHT_OF_IDLING: f32 = 0.02;
    /// Random orders in which candidates are tried, before it is held that they cannot work together.
    pub const TRIES: usize = 200;
}

pub mod roster {
    /// A crew's units are taken from those who are free this long before they are needed, in typical durations.
    pub const MARGIN: f32 = 0.3;
}

pub mod moves {
    /// Shares of the moves of an activity that has such a choice. The rest move it in the list.
    pub const WAY_MOVES: f32 = 0.25;
    pub const PEOPLE_MOVES: f32 = 0.7;
    /// Of the moves that change a person: those in which the other person gives up work in return, and of
    /// those the ones that go on exchanging the two people's later work.
    pub const EXCHANGES: f32 = 0.55;
    pub const LONG_EXCHANGES: f32 = 0.4;
    /// In typical durations: a move that delays the end on mean durations by more is not simulated.
    pub const TOLERANCE: f32 = 0.5;
    /// What a step of the activities' mean finish adds to the score.
    pub const WEIGHT_OF_DELAY: f32 = 0.3;
    /// The chance that an activity with much float gets a move when the sweep passes it.
    pub const LEAST_ATTENTION: f32 = 0.1;
    /// How far back from a move the ledger is saved, in positions.
    pub const STRIDE: usize = 12;
    /// How quickly the rest of that chance falls with the square of its float, in typical durations.
    pub const NEGLECT: f32 = 4.0;
    /// The chance of one more try at mending a budget that a change of way has broken.
    pub const REPAIRING: f32 = 0.9;
    /// Of the changes of person with nothing in return, the share that leave the list as it is.
    pub const STAYING: f32 = 0.5;
    /// Of the short exchanges, the share in which the work that is given up goes to anyone.
    pub const PASSING_ON: f32 = 0.3;
    /// Half of the long exchanges go on as far as they can. The others go on with this chance each time.
    pub const EXCHANGE_GOES_ON: f32 = 0.7;
    /// The chance that an activity which changes its place passes one more.
    pub const PASSING_MORE: f32 = 0.3;
}

pub mod timetable {
    /// With more pauses than this within reach of a row, it is quicker to look up each lane.
    pub const MOST_PAUSES_AT_ONCE: usize = 24;
    pub const MOST_LISTED_PAUSES: usize = 4_096;
    /// The steps that all timetables together tabulate, and the timetables that are remembered.
    pub const MOST_TABULATED: u32 = 1 << 23;
    pub const MOST_KEPT: usize = 20_000;
}
