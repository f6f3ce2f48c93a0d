//! The first stage: fresh starts and, with work to spare, children of the best of them.
//!
//! Which modes and rough order a start settles on decides most of its date, and annealing hardly
//! leaves them afterwards.

use super::Context;
use super::crossover::Parent;
use super::islands::{Islands, Judged};
use super::makespan::{MakespanSearch, Packed};
use super::pace::{Cooling, Pace};
use super::stage::{Setting, Stage};
use super::tuning::opening::*;
use crate::lanes::Step;
use crate::policy::Policy;
use crate::scenarios::{Dice, Random};
use crate::schedule::longest_first;

/// Whether an opening at this pace has work enough for children.
pub fn breeds(pace: &Pace, context: &Context) -> bool {
    rounds(pace, context) as usize > FEWEST_FRESH
}

fn rounds(pace: &Pace, context: &Context) -> u32 {
    (pace.work() / (WORK_OF_A_ROUND * context.project.size() as f64)).round().clamp(1.0, MOST_ROUNDS) as u32
}

/// The best flow policy of all rounds. In each, every island makes one.
pub fn open<T: Step>(islands: &mut Islands<T>, pace: Pace) -> Judged {
    let (setting, rounds) = (islands.setting, rounds(&pace, islands.context));
    let fresh = ((FRESH_SHARE * f64::from(rounds)).ceil() as usize).max(FEWEST_FRESH);
    let mut parents = vec![];
    for (round, pace) in pace.rounds(rounds).enumerate() {
        let made = islands.gather(|random| match round < fresh {
            true => start(setting, rounds as usize > fresh, pace, random),
            false => breed(setting, &parents, pace, random),
        });
        parents.extend(made);
        parents.sort_by(Judged::by_date);
        parents.truncate(PARENTS);
        if islands.control.must_stop() {
            break;
        }
    }
    parents.swap_remove(0)
}

/// Packs a schedule from promising modes, with the longest chains first.
pub fn pack(context: &Context, pace: Pace, random: &mut Random) -> (Policy, u64) {
    if !context.objective.is_the_end() {
        return super::target_schedule::schedule_targets(context, pace, random);
    }
    let list = longest_first(context.project, &context.tails(&context.promising));
    let mut makespan = MakespanSearch::new(context, &Packed::new(&context.promising, &list));
    let best = makespan.anneal(pace, random);
    (MakespanSearch::new(context, &best).policy(), makespan.evaluations)
}

/// Builds a starting plan: it shortens the schedule on likely durations, and then improves the list on sampled
/// ones. Many starts can be told apart only after some moves on their handoffs too.
fn start<T: Step>(
    setting: Setting<T>,
    is_one_of_many: bool,
    pace: Pace,
    random: &mut Random,
) -> (Judged, u64) {
    let listed = if is_one_of_many { LIST_MOVES_END } else { 1.0 };
    let sampled = MAKESPAN_SHARE.0 - MAKESPAN_SHARE.1 * f64::from(pace.warmth);
    let packed = listed * if setting.goal.is_sampled() { sampled } else { MAKESPAN_SHARE_IF_CERTAIN };
    let (policy, mut evaluations) = pack(setting.context, pace.part(0.0, packed), random);
    let mut leader = Judged::new(setting, policy);
    for (stage, from, to) in [(Stage::ListMoves, packed, listed), (Stage::HandoffMoves, listed, 1.0)] {
        if from < to {
            let tried;
            (leader, tried) = improve(setting, leader, stage, stage.cooling(), pace.part(from, to), random);
            evaluations += tried;
        }
    }
    (leader, evaluations)
}

/// Crosses two parents at several cuts, and improves the handoffs of the best child.
fn breed<T: Step>(setting: Setting<T>, parents: &[Judged], pace: Pace, random: &mut Random) -> (Judged, u64) {
    let (context, size) = (setting.context, setting.context.project.size());
    let first = random.below(parents.len());
    let second = (first + 1 + random.below(parents.len() - 1)) % parents.len();
    let pair = [first, second].map(|at| Parent::new(context, &parents[at].policy));
    let cross =
        |i: usize| pair[i % 2].cross(context, &pair[1 - i % 2], size / 4 + random.below(size / 2 + 1));
    let children = (0..MOST_CUTS).filter_map(cross).take(CHILDREN).map(|child| Judged::new(setting, child));
    let child = children.reduce(Judged::or_better);
    let child = child.unwrap_or_else(|| Judged::new(setting, parents[first].policy.clone()));
    let usual = Stage::HandoffMoves.cooling();
    improve(
        setting,
        child,
        Stage::HandoffMoves,
        Cooling { from: CHILD_HEAT * usual.from, ..usual },
        pace,
        random,
    )
}

fn improve<T: Step>(
    setting: Setting<T>,
    leader: Judged,
    stage: Stage,
    cooling: Cooling,
    pace: Pace,
    random: &mut Random,
) -> (Judged, u64) {
    let (policy, evaluations) = stage.anneal(setting, &leader.policy, &leader.ends, cooling, pace, random);
    (leader.or_better(Judged::new(setting, policy)), evaluations)
}
