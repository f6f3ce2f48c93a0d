//! The search for the least cost, which `benches/money.py` measures.

pub mod market {
    /// Activities times blocks. A priority policy is dearer to run, so its share is divided.
    pub const ROWS: usize = 3_200;
    pub const PRIORITY_DIVISOR: usize = 4;
    /// The fewest blocks and the most, and the memory that they may take.
    pub const BLOCKS: (usize, usize) = (8, 256);
    pub const MOST_BYTES: usize = 64 << 20;
}

pub mod moves {
    /// Shares of all moves: those that only shift an activity in the order, and those that trade one change
    /// against another, which saves what the first costs or spends what it saves.
    pub const SHIFTS: f32 = 0.15;
    pub const TRADES: f32 = 0.45;
    pub const REACH: f32 = 5.0;
    /// Changes that may be added to make room in a budget, and the draws for each.
    pub const MOST_PARTNERS: usize = 4;
    pub const DRAWS: usize = 6;
    /// A saving counts as harmless if an activity's float is this many times the steps that it adds.
    pub const SAFETY_OF_FLOAT: f64 = 2.0;
}

pub mod walk {
    /// Work is counted in rows of scenarios, of which some tens of millions take a second. This is the work of
    /// annealing for each decision, its least and its most, and the most for one pass over the savings.
    pub const WORK_A_DECISION: f64 = 200_000.0;
    pub const WORK: (f64, f64) = (1e6, 15e6);
    pub const WORK_OF_SAVING: f64 = 60e6;
    /// In rows for each activity: making a move, and sequencing it where there are resources.
    pub const MOVE: f64 = 1.0;
    pub const SEQUENCING: f64 = 20.0;
    /// Sequencing takes that much longer again for each this many handoffs, since more holders are looked through.
    pub const HANDOFFS: f64 = 800.0;
    /// The share of a time limit at which annealing ends.
    pub const ANNEALING: f64 = 0.9;
    /// The first and the last temperature, in the cost of a typical change.
    pub const HEAT: (f64, f64) = (0.2, 0.01);
    /// The weight of lateness moves by this factor after each sweep, and stays within this one of its start.
    pub const WEIGHT_STEP: f64 = 1.15;
    pub const WEIGHT_RANGE: f64 = 1e4;
    /// While a date is brought forward or mended, lateness first has this many times its usual weight.
    pub const HASTE: f64 = 5.0;
    /// In standard deviations of the end: the delay that one more late scenario in each stands for.
    pub const STEEPNESS: f64 = 5.0;
    /// A move is given up once it is behind by this many standard errors of the blocks run so far.
    pub const DOUBT: f64 = 1.5;
    /// The weight of cost while a date is brought forward.
    pub const HASTY_THRIFT: f64 = 0.01;
    /// The fewest moves in a sweep.
    pub const LEAST_SWEEP: usize = 10;
    /// The savings get at least this effort, and the work of this many runs however short time is.
    pub const LEAST_SAVING_EFFORT: f64 = 0.1;
    pub const RUNS_OF_GRACE: f64 = 4.0;
    /// In rows: what a move takes whatever the size, and counting one date in a block.
    pub const MOVE_OVERHEAD: f64 = 20.0;
    pub const TALLYING: f64 = 4.0;
    /// Rows for each activity of a run. A priority policy takes the first figure, and one more for each so
    /// many activities. A flow policy takes one, unless it has several calendars.
    pub const PRIORITY_RUN: (f64, f64) = (2.0, 10.0);
    pub const CALENDARS_RUN: f64 = 4.0;
}
