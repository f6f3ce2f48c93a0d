//! Choosing who does what, together with the modes and the order.
//!
//! An activity's calendar is the working time that its people share, so it changes with the choice. This
//! search therefore has its own small simulation, on a project whose times all stay on the axis. Its answer
//! is compiled into an ordinary project, in which each activity has one calendar, and dated there.
//!
//! Each island first drafts many staffings, and then anneals the best with the moves of `moves`.

mod draft;
mod moves;
mod roster;
mod team;
mod timetable;

use std::cmp::Reverse;

pub use team::{Candidate, Need, Team, Way};

use super::anneal::{Annealing, Landscape};
use super::context::Context;
use super::pace::{Cooling, Pace};
use super::score::Scorer;
use super::tuning::pace::{COST_OF_A_LINK, VISITS_IN_A_BATCH};
use super::tuning::plan::{ISLANDS, MOST_BLOCKS, SCENARIO_BYTES};
use super::tuning::score::WEIGHT_OF_LATENESS;
use crate::budgets::{self, Budgets};
use crate::control::Control;
use crate::lanes::{LANES, Row, Step};
use crate::objective::{Outcomes, Standing};
use crate::policy::{Found, Goal};
use crate::project::{Project, order_by};
use crate::scenarios::{Dice, Purpose, Random, ScenarioSet, Seed};
use crate::search::tuning::staffing::stages::*;
use crate::simulate::Histogram;
use draft::{Brief, Drafter};
use moves::Moves;
use roster::{Desk, Roster, Staffing};

#[derive(Clone, Copy)]
enum Stage {
    Start,
    Finish,
    Settle,
}

/// An earlier plan's decisions, or none at all. What they leave open is chosen in one pass.
#[derive(Clone, Debug, Default)]
pub struct Wishes {
    /// It may leave activities out, and need not respect the links. If empty, the longest chains go first.
    pub order: Vec<usize>,
    /// By activity. If empty, they are chosen to keep the budgets.
    pub ways: Vec<usize>,
    /// By activity, if at all: (lot, units).
    pub holds: Vec<Vec<(usize, u32)>>,
    /// Whether people are replaced where they would leave before their work is done.
    pub relieves: bool,
}

/// A flow policy on the lots, with each activity's way and all the (lot, units) that it holds.
pub struct Staffed {
    pub found: Found,
    pub ways: Vec<usize>,
    pub holds: Vec<Vec<(usize, u32)>>,
}

/// What is asked of a staffing search.
pub struct Task<'a> {
    /// It must have been put `on_the_axis`.
    pub project: &'a Project,
    pub team: &'a Team,
    pub budgets: &'a Budgets,
    pub goal: Goal,
    pub wishes: &'a Wishes,
    /// A factor on the default work. With 0 there is no search, and the wishes are only completed.
    pub effort: f64,
    pub seed: u64,
}

/// The best staffing found, or an activity for which no people can be.
pub fn staff(task: &Task, control: &Control) -> Result<Staffed, usize> {
    if task.project.fits_16_bits() { in_lanes::<u16>(task, control) } else { in_lanes::<u32>(task, control) }
}

fn in_lanes<T: Step>(task: &Task, control: &Control) -> Result<Staffed, usize> {
    let Task { project, team, goal, .. } = *task;
    let seed = Seed::new(task.seed, Purpose::Search);
    let most = if task.effort > 0.0 { MOST_BLOCKS } else { 2 };
    let blocks = (SCENARIO_BYTES / (project.mode_count * LANES * size_of::<T>())).clamp(2, most);
    let scenarios: ScenarioSet<T> = match goal.is_sampled() {
        true => ScenarioSet::stratified(project, seed, blocks),
        false => ScenarioSet::fixed(project, &goal),
    };
    let context = Context::new(project, task.budgets, goal, &scenarios);
    let search = Search { context: &context, team, goal, scenarios: &scenarios };
    let (mut desk, mut random) = (Desk::new(&context, team), seed.child(0).random());
    let mut drafter = Drafter { desk: &mut desk, random: &mut random, durations: scenarios.block(0) };
    let mut best = search.judged(&drafter.draft(&search.brief(task.wishes))?, usize::MAX);
    let mut found = Found { evaluations: 1, ..Found::default() };
    if task.effort > 0.0 && !control.must_stop() {
        let islands = if control.seconds().is_some() { control.threads } else { ISLANDS };
        let mut randoms: Vec<Random> = (1..=islands as u64).map(|at| seed.child(at).random()).collect();
        let (pace, first) = (pace(project, task.effort, control), best.clone());
        let starts = (pace.work() / (MOVES_FOR_A_START * project.size() as f64)).clamp(1.0, MOST_STARTS);
        let settling = if project.size() <= MOST_SETTLED { 1.0 - SETTLING_SHARE } else { 1.0 };
        let finishing = settling - FINISHING_SHARE;
        let stages = pace.part(0.0, finishing).rounds(starts as u32).map(|pace| (Stage::Start, pace));
        let last =
            [(Stage::Finish, pace.part(finishing, settling)), (Stage::Settle, pace.part(settling, 1.0))];
        for (stage, pace) in stages.chain(last).filter(|stage| stage.1.work() > 0.0) {
            let made = control.spread(randoms.iter_mut().collect(), |random| match stage {
                Stage::Start => search.start(&first, pace, random),
                Stage::Finish => search.anneal(&mut Desk::new(&context, team), &best, true, pace, random),
                Stage::Settle => search.settle(&best, pace, random),
            });
            for (judged, evaluations) in made {
                found.evaluations += evaluations;
                if judged.standing < best.standing && search.keeps_budgets(&judged.staffing) {
                    best = judged;
                    found.curve.push((found.evaluations, context.objective.delivery(&best.outcomes)));
                }
            }
        }
    }
    let roster = Roster::of(&mut desk, &best.staffing);
    let holds = roster.seats.iter().map(|seat| seat.holds.clone()).collect();
    (found.policy, found.delivery) = (roster.policy(), context.objective.delivery(&best.outcomes));
    Ok(Staffed { found, ways: best.staffing.ways, holds })
}

/// The default work is more for each activity as projects grow, until its cost sets a limit.
fn pace<'a>(project: &Project, effort: f64, control: &'a Control) -> Pace<'a> {
    let size = project.size() as f64;
    let cost = COST_OF_A_MOVE + size + COST_OF_A_LINK * project.links.len() as f64;
    let default = (LEAST_WORK + WORK_A_PAIR * size * size).min(WORK_AN_ACTIVITY * size).min(MOST_COST / cost);
    Pace::of(control, control.seconds().map_or(effort * default, |seconds| seconds * COST_A_SECOND / cost))
}

/// A staffing with what it gives.
#[derive(Clone)]
struct Judged {
    staffing: Staffing,
    outcomes: Outcomes,
    standing: Standing,
}

/// What all islands share.
struct Search<'a, T> {
    context: &'a Context<'a>,
    team: &'a Team,
    goal: Goal,
    scenarios: &'a ScenarioSet<T>,
}

impl<T: Step> Search<'_, T> {
    fn judged(&self, roster: &Roster, blocks: usize) -> Judged {
        let outcomes = roster.outcomes(self.context, self.scenarios, blocks);
        Judged { staffing: roster.staffing(), standing: self.context.objective.standing(&outcomes), outcomes }
    }

    fn keeps_budgets(&self, staffing: &Staffing) -> bool {
        let modes = self.team.ways.iter().zip(&staffing.ways).map(|(ways, &way)| ways[way].modes[0]);
        budgets::fits(self.context.project, &modes.collect::<Vec<_>>())
    }

    fn brief(&self, wishes: &Wishes) -> Brief {
        let Context { project, promising, budgets, .. } = self.context;
        let mut ways = wishes.ways.clone();
        if ways.is_empty() {
            ways.extend(promising.iter().enumerate().map(|(j, &mode)| self.team.way_of(j, mode)));
        }
        let (tails, mut rank) = (self.context.tails(promising), vec![None; project.size()]);
        wishes.order.iter().enumerate().for_each(|(at, &j)| rank[j] = Some(at));
        Brief {
            order: order_by(&project.nodes, |j| (rank[j], Reverse(tails[j].to_bits()))),
            ways,
            are_ways_open: wishes.ways.is_empty() && budgets.are_loose(),
            wishes: wishes.holds.clone(),
            relieves: wishes.relieves,
            noise: 0.0,
        }
    }

    /// Drafts and anneals. Gives the result, and how many staffings it tried.
    fn start(&self, first: &Judged, pace: Pace, random: &mut Random) -> (Judged, u64) {
        let (mut desk, drafting) = (Desk::new(self.context, self.team), DRAFTING_SHARE);
        let (drafted, drafts) = self.redraft(&mut desk, first, pace.part(0.0, drafting), random);
        let (annealed, moves) = self.anneal(&mut desk, &drafted, false, pace.part(drafting, 1.0), random);
        (if drafted.standing < annealed.standing { drafted } else { annealed }, drafts + moves)
    }

    /// Drafts again and again, each time in an order that the best so far suggests: work that was late
    /// there comes sooner.
    fn redraft(&self, desk: &mut Desk, first: &Judged, mut pace: Pace, random: &mut Random) -> (Judged, u64) {
        let Context { project, unit, budgets, .. } = *self.context;
        let mut roster = Roster::of(desk, &first.staffing);
        let (mut best, mut latest, mut drafts) = (self.judged(&roster, BLOCKS.0), vec![0; project.size()], 0);
        while pace.advance(DRAFT_COST).is_some() {
            roster.latest_finishes(project, &mut latest);
            let (share, noise) = (random.share(), unit * random.share().powi(2));
            let key = |j: usize| {
                let float = latest[j].saturating_sub(roster.finishes[j]) as f32;
                roster.starts[j] as f32 + share * float + noise * random.share()
            };
            let keys: Vec<f32> = (0..project.size()).map(key).collect();
            let brief = Brief {
                order: order_by(&project.nodes, |j| keys[j].to_bits()),
                ways: best.staffing.ways.clone(),
                are_ways_open: budgets.are_loose() && random.chance(OPEN_WAYS),
                noise: noise * NOISE_IN_CHOICE,
                ..Brief::default()
            };
            let durations = self.scenarios.block(random.below(self.scenarios.blocks()));
            let Ok(drafted) = (Drafter { desk, random, durations }).draft(&brief) else { continue };
            let judged = self.judged(&drafted, BLOCKS.0);
            drafts += 1;
            if judged.standing <= best.standing {
                (best, roster) = (judged, drafted);
            }
        }
        (self.judged(&roster, usize::MAX), drafts)
    }

    /// Anneals on the standing itself, and keeps the best that it meets. The ends of a few activities have
    /// jumps and gaps, which the smooth scores do not follow.
    fn settle(&self, start: &Judged, mut pace: Pace, random: &mut Random) -> (Judged, u64) {
        let (context, mut desk) = (self.context, Desk::new(self.context, self.team));
        let ceiling = Ceiling::above(&start.outcomes.end, self.team.never);
        let mut moves = &mut Moves::<T>::new(&mut desk, &start.staffing, ceiling).unfiltered();
        let height = |standing: Standing| standing.fine + f64::from(WEIGHT_OF_LATENESS) * standing.lateness;
        let (mut best, mut now, mut tried) = (start.clone(), height(start.standing), 0);
        while pace.advance(1.0).is_some() {
            let allowed = now + f64::from(SETTLING_HEAT * context.unit * random.exponential());
            let made = moves.propose(random).then(|| self.judged(moves.roster(), usize::MAX));
            tried += u64::from(made.is_some());
            let Some(judged) = made.filter(|judged| height(judged.standing) <= allowed) else {
                moves.undo();
                continue;
            };
            moves.keep();
            now = height(judged.standing);
            if judged.standing < best.standing {
                best = judged;
            }
        }
        (best, tried)
    }

    /// `finely` is on many scenarios, at a low temperature, and on a score close to the quantile itself.
    fn anneal(
        &self,
        desk: &mut Desk,
        start: &Judged,
        finely: bool,
        pace: Pace,
        random: &mut Random,
    ) -> (Judged, u64) {
        let (context, size) = (self.context, self.context.project.size() as f32);
        let ceiling = Ceiling::above(&start.outcomes.end, self.team.never);
        let seen =
            Outcomes { end: ceiling.lower_all(&start.outcomes.end), terms: start.outcomes.terms.clone() };
        // In a larger project each move matters less.
        let heat = context.unit * (USUAL_SIZE / size).min(MOST_HEAT);
        let (from, to) = if finely { FINISHING_HEAT } else { HEAT };
        let annealing = Annealing {
            scenarios: self.scenarios,
            scorer: Scorer::new(context, &seen, self.goal.beta, finely && self.goal.is_sampled()),
            blocks: if finely { BLOCKS.1 } else { BLOCKS.0 },
            doubt: if finely { DOUBT.1 } else { DOUBT.0 } * seen.end.moments().1 as f32,
            cooling: Cooling { from: from * heat, to: to * heat },
            cost: 1.0,
            batch: (VISITS_IN_A_BATCH as f32 / size).ceil() as usize,
        };
        let mut moves = Moves::new(desk, &start.staffing, ceiling);
        let tried = annealing.run(&mut moves, pace, random).1;
        let staffing = moves.roster().staffing();
        (self.judged(&Roster::of(desk, &staffing), usize::MAX), tried)
    }
}

/// Brings the ends of stranded work down to just above the others, which they would drown in a score.
#[derive(Clone, Copy)]
pub struct Ceiling {
    never: u32,
    drop: u32,
}

impl Ceiling {
    fn above(ends: &Histogram, never: u32) -> Self {
        let latest = ends.bins().map(|bin| bin.0).filter(|&end| end < never).last();
        Ceiling { never, drop: latest.map_or(0, |end| never.saturating_sub(end.saturating_add(end / 2))) }
    }

    #[inline(always)]
    fn lower<T: Step>(self, mut ends: Row<T>) -> Row<T> {
        let (never, drop) = (T::of(self.never), T::of(self.drop));
        (0..LANES).for_each(|l| ends[l] = ends[l].floored_minus(drop & T::mask(ends[l] >= never)));
        ends
    }

    fn lower_all(self, ends: &Histogram) -> Histogram {
        let mut lowered = Histogram::default();
        for (end, count) in ends.bins() {
            lowered.count(&vec![if end < self.never { end } else { end - self.drop }; count as usize]);
        }
        lowered
    }
}
