//! The joint search. Its *work* counts its own moves. `benches/people.py` and `benches/money.py` measure it.

pub mod stages {
    /// What a move costs beside its activities and links, and the cost that an island gets through in a second.
    pub const COST_OF_A_MOVE: f64 = 20.0;
    pub const COST_A_SECOND: f64 = 1.5e7;
    /// What an activity adds to that if its people's paces make a calendar with many short pauses.
    pub const COST_OF_UNEVEN_EFFORT: f64 = 8.0;
    /// Under a priority policy a move is this many times as dear, and that much more for each activity, up to a ceiling.
    pub const COST_OF_DISPATCHING: (f64, f64, f64) = (5.0, 0.2, 150.0);
    /// The default work, which grows as in `pace`.
    pub const LEAST_WORK: f64 = 6_000.0;
    pub const WORK_A_PAIR: f64 = 60.0;
    pub const WORK_AN_ACTIVITY: f64 = 4_000.0;
    pub const MOST_COST: f64 = 9e7;
    /// Usually and in finishing: the blocks on which a move must hold up, and by how many standard deviations
    /// of the end one block may overstate its harm.
    pub const BLOCKS: (usize, usize) = (2, 16);
    pub const DOUBT: (f32, f32) = (0.01, 0.02);
    /// The blocks on which the search for early dates compares its results.
    pub const JUDGED_BLOCKS: usize = 64;
    /// Up to this many open activities, a share of the moves is judged by the objective itself.
    pub const MOST_TINY: usize = 10;
    pub const EXACT_SHARE: f64 = 0.5;
    /// The blocks on which such a move is judged, and its work if it comes to nothing and if it is judged.
    pub const EXACT_BLOCKS: usize = 24;
    pub const EXACT_COST: (f64, f64) = (0.2, 2.0);
    /// Each round starts from the best solution, at the first of these temperatures, in typical durations.
    pub const EXACT_ROUNDS: u32 = 4;
    pub const EXACT_HEAT: (f32, f32) = (0.6, 0.05);

    /// What the parts of a standing count as in such rounds, beside a step of its value.
    pub struct Weights {
        pub breach: f64,
        /// For a whole chance, in typical durations.
        pub chance: f64,
        pub lateness: f64,
        /// For the parts that only break ties.
        pub tie: f64,
    }

    pub const EXACT: Weights = Weights { breach: 2.0, chance: 6.0, lateness: 1.0, tie: 0.15 };
}

pub mod earliest {
    /// Of each start, and of the whole search.
    pub const DRAFTING_SHARE: f64 = 0.15;
    pub const FINISHING_SHARE: f64 = 0.12;
    /// Where the skills stage supports the problem: the share of starts that it opens, and its share of those.
    pub const BY_SKILLS: f32 = 0.7;
    pub const SKILLS_SHARE: f64 = 0.35;
    /// By how much chance moves the choice of people in a draft, beside how much it moves the order.
    pub const NOISE_IN_CHOICE: f32 = 0.2;
    /// The first and last temperature, in typical durations, for a project of the usual size.
    pub const HEAT: (f32, f32) = (0.04, 0.003);
    pub const FINISHING_HEAT: (f32, f32) = (0.004, 0.0002);
    pub const ADAPTING_HEAT: (f32, f32) = (0.02, 0.001);
    /// In the same unit, what each change from a known plan must win.
    pub const PRICE_OF_A_CHANGE: f64 = 0.03;
    pub const ADAPTING_ROUNDS: u32 = 2;
    pub const ROUNDS_WITH_DUE_DATES: u32 = 4;
    /// What a step of the activities' mean finish adds to the score.
    pub const WEIGHT_OF_DELAY: f32 = 0.3;
    /// The work of a draft, in moves.
    pub const DRAFT_COST: f64 = 40.0;
    /// With this many moves for each activity, a fresh start is worth more than a longer annealing.
    pub const MOVES_FOR_A_START: f64 = 1_500.0;
    pub const MOST_STARTS: f64 = 24.0;
    /// Temperatures fall in proportion to a project's activities beyond this many. With fewer they rise, by
    /// at most this factor.
    pub const USUAL_SIZE: f32 = 40.0;
    pub const MOST_HEAT: f32 = 4.0;
    /// The share of drafts that may change modes too, where the budgets cannot bind.
    pub const OPEN_MODES: f32 = 0.3;
}

/// Scores are in steps, and a typical change of cost counts as a typical duration.
pub mod economise {
    /// The share of the annealing at which limits may no longer be crossed, and the share of the whole
    /// that goes to taking single savings at the end.
    pub const WALK_END: f64 = 0.85;
    pub const DESCENT_SHARE: f64 = 0.1;
    /// With work for fewer moves of a priority policy, judging them would take longer than making them.
    pub const FEWEST_DISPATCHED_MOVES: f64 = 60.0;
    /// The first and the last temperature, in typical durations.
    pub const HEAT: (f32, f32) = (0.2, 0.01);
    /// After this work a solution is judged and the prices move. The rounds are between these many.
    pub const WORK_OF_A_ROUND: f64 = 800.0;
    pub const ROUNDS: (f64, f64) = (6.0, 400.0);
    /// The price of a step of a limit at first, and its least and its most.
    pub const FIRST_PRICE: f32 = 4.0;
    pub const PRICES: (f32, f32) = (0.02, 1e3);
    /// Its logarithm moves by this for each standard deviation of lateness, but by no more than the second.
    pub const PRICE_STEP: f32 = 1.5;
    pub const MOST_PRICE_STEP: f32 = 0.4;
    /// The walk aims this many standard deviations before each limit, so that most rounds end on time.
    pub const SAFETY: f32 = 0.03;
    /// After a cold round that ends late, its limit is brought forward by this share of the lateness, which
    /// counts up to so many typical durations.
    pub const CREEPING: f32 = 0.5;
    pub const LARGEST_CREEP: f32 = 0.05;
    /// In typical durations, a change from a known plan: where cost is the aim, and where it is not.
    pub const PRICE_OF_A_CHANGE: (f64, f64) = (0.05, 3.0);
    /// For a step of the activities' mean finish, and of the mean end.
    pub const WEIGHT_OF_DELAY: f32 = 0.3;
    pub const WEIGHT_OF_END: f32 = 0.02;
    /// The random moves from which the typical change of cost is taken.
    pub const PRICED_MOVES: usize = 1_000;
}

pub mod draft {
    /// Among those who finish an activity equally early, it goes to the one who would wait least for it.
    pub const WEIGHT_OF_IDLING: f32 = 0.02;
    /// Random orders in which candidates are tried, before it is held that they cannot work together.
    pub const TRIES: usize = 200;
}

pub mod moves {
    /// In typical durations: a move that delays the end on mean durations by more is not simulated.
    pub const TOLERANCE: f32 = 0.5;
    /// The chance that an activity with much float gets a move when the sweep passes it.
    pub const LEAST_ATTENTION: f32 = 0.1;
    /// How quickly the rest of that chance falls with the square of its float, in typical durations.
    pub const NEGLECT: f32 = 4.0;
    /// The sweeps after which it is held that no activity may move.
    pub const MOST_PASSED: usize = 4;
    /// How far back from a move the ledger is saved, in positions.
    pub const STRIDE: usize = 12;
    /// The chance of one more try at mending a budget that a move has broken.
    pub const REPAIRING: f32 = 0.9;
    /// Sums of fractional costs may pass a budget by this share of it.
    pub const ROUNDING: f64 = 1e-12;
    /// Where cost counts, the share of moves that change a second activity too.
    pub const TRADES: f32 = 0.25;
}

pub mod operators {
    /// The weights of the operators that can move an activity.
    pub const MODE: f32 = 0.33;
    pub const MODE_FOR_COST: f32 = 0.8;
    pub const REASSIGN: f32 = 0.7;
    pub const SHIFT: f32 = 0.3;
    pub const HANDOFF: f32 = 0.15;
    pub const BUY: f32 = 0.5;
    pub const REVERT: f32 = 0.7;
    /// The share of changes of mode that keep the people who still suit.
    pub const KEEPING_PEOPLE: f32 = 0.7;
    /// The share of tries at mending a budget that give back a mitigation.
    pub const SAVING_ON_OFFERS: f32 = 0.3;
    /// Of the moves that change a person: those in which the other person gives up work in return, and of
    /// those the ones that go on exchanging the two people's later work.
    pub const EXCHANGES: f32 = 0.55;
    pub const LONG_EXCHANGES: f32 = 0.4;
    /// Of the changes of person with nothing in return, the share that leave the list as it is.
    pub const STAYING: f32 = 0.5;
    /// Of the short exchanges, the share in which the work that is given up goes to anyone.
    pub const PASSING_ON: f32 = 0.3;
    /// Half of the long exchanges go on as far as they can. The others go on with this chance each time.
    pub const EXCHANGE_GOES_ON: f32 = 0.7;
    /// The chance that an activity which changes its place passes one more: usually, and among fixed ones.
    pub const PASSING_MORE: f32 = 0.3;
    pub const PASSING_MORE_FIXED: f32 = 0.7;
    /// The mean number of further activities that choose their givers afresh, or that are reverted too.
    pub const HANDOFF_REACH: f32 = 3.0;
    pub const REVERTING_REACH: f32 = 1.5;
}

pub mod skills {
    use crate::search::pace::Cooling;

    /// In typical durations.
    pub const COOLING: Cooling = Cooling { from: 0.25, to: 0.03 };
    pub const JUSTIFIED_GAIN: f32 = 0.5;
    /// The share of moves in which every activity prefers the people that it has, and of shifts that
    /// another follows.
    pub const KEEPING_PEOPLE: f32 = 0.9;
    pub const SHIFTING_MORE: f32 = 0.3;
    /// The work of a move.
    pub const COST: f64 = 2.5;
}
