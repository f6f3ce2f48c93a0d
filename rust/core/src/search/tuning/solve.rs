//! How `solve` shares its time and its work between the searches.

/// The blocks on which solutions are judged: usually, for a forecast, and where dates are to be kept while cost is saved.
/// The last falls towards the first with the root of an effort below 1.
pub const USUAL_BLOCKS: usize = 128;
pub const FORECAST_BLOCKS: usize = 32;
pub const MOST_BLOCKS: usize = 512;
pub const SCENARIO_BYTES: usize = 96 << 20;
/// People's calendars are tabulated for this many times the first solution's length, and this many typical durations.
pub const REACH: (f64, f64) = (1.5, 10.0);
/// Up to this many activities, the joint search also serves several dates in a project without people.
pub const MOST_TINY: usize = super::joint::stages::MOST_TINY;
/// The share of the whole at which the search for early dates ends: if savings follow, and if cost is the aim.
pub const EARLIEST_END: (f64, f64) = (0.85, 0.15);
pub const EFFORT_BEFORE_COST: f64 = 0.25;
/// The share of that search for the plan that ignores the due dates.
pub const UNSTEERED_END: f64 = 0.4;
/// The share of it for staying near a known plan, and the effort of that.
pub const ADAPTING_END: f64 = 0.35;
pub const ADAPTING_EFFORT: f64 = 0.4;
/// A known plan is changed for a gain of so many days, and of this share of the time left or of the cost.
pub const WORTH_A_CHANGE: (f64, f64) = (0.9, 0.005);
/// The joint search's share: if crews are left to sequence, and if only dispatching is left to try.
pub const JOINT_END: (f64, f64) = (0.55, 0.85);
pub const SEQUENCING_OF_PEOPLE: f64 = 0.3;
/// Shares of the search for a sequence. The search makes far better use of time than the learner does.
pub const LEARNER_END: f64 = 0.04;
pub const SEARCH_END_BEFORE_PROOF: f64 = 0.5;
/// The heat and the effort of the search for savings: within the earliest dates, for a deadline, and for
/// a deadline where crews are sequenced again between its rounds.
pub const TRIMMING_ROUND: (f32, f64) = (0.25, 0.1);
pub const COST_ROUND: (f32, f64) = (1.0, 1.0);
pub const COST_ROUNDS: [(f32, f64); 4] = [(1.0, 0.18), (0.4, 0.12), (0.25, 0.09), (0.1, 0.06)];
/// Without a time limit, the rounds end with the first new sequence that saves less than this share.
pub const WORTH_A_ROUND: f64 = 0.0005;
/// The effort of each new sequence, and its share of its round.
pub const RESEQUENCING: f64 = 0.25;
pub const RESEQUENCING_END: f64 = 0.4;
