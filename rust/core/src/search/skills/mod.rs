//! The shortest schedule on mean durations, where people have several skills and are always there.
//!
//! Where everyone is needed most of the time, a better order is of no use without other people for many
//! activities at once. So this stage anneals only the order, and its decoder chooses all the people afresh.
//! Each schedule is then justified: it is made again from its other end, which closes gaps.

mod decoder;

use std::cmp::Reverse;

use super::anneal::anneal;
use super::list::List;
use super::pace::Pace;
use super::tuning::joint::skills::*;
use crate::evaluate::Evaluator;
use crate::policy::Policy;
use crate::problem::{Pick, Problem, Solution};
use crate::scenarios::{Dice, Random};
use decoder::{Decoder, Job, Jobs, Schedule};

pub struct Skills<'a> {
    problem: &'a Problem,
    /// It gives the modes and the purchases.
    start: &'a Solution,
    jobs: Jobs,
    /// By need: its requirement, unless it is one of the mode's own demands.
    requirements: Vec<Option<usize>>,
    /// By bit: the band of which it is a unit.
    bands: Vec<usize>,
    unit: f32,
}

impl<'a> Skills<'a> {
    /// `None` unless there are at most 64 people and units, all at the same pace, and every link is plain.
    pub fn new<T>(evaluator: &Evaluator<'a, T>, start: &'a Solution) -> Option<Self> {
        let Evaluator { problem, scenarios, .. } = *evaluator;
        let project = &problem.project;
        let modes =
            || start.assignments.iter().zip(&problem.modes).map(|(chosen, modes)| &modes[chosen.mode]);
        let is_supported = problem.has_people
            && problem.has_one_calendar()
            && project
                .nodes
                .iter()
                .all(|node| node.has_plain_start && node.predecessors == node.plain_predecessors)
            && project.capacities.iter().map(|&units| u64::from(units)).sum::<u64>() <= u64::BITS.into()
            && modes().all(|mode| {
                mode.paced.len() == 1 && mode.requirements.iter().all(|needed| needed.grain == 1)
            });
        if !is_supported {
            return None;
        }
        let duration =
            |j: usize| scenarios.means[project.nodes[j].first_mode + start.policy.modes[j]].ceil() as u32;
        // By activity: (requirement, its bands, units).
        let needs = modes().enumerate().map(|(j, mode)| {
            let demands = project
                .mode(j, mode.paced[0].1)
                .demands
                .iter()
                .map(|&(band, units)| (None, vec![band], units));
            let requirements = mode.requirements.iter().enumerate();
            let chosen = requirements.map(|(r, needed)| {
                (Some(r), needed.candidates.iter().map(|c| c.band).collect(), needed.units)
            });
            demands.chain(chosen).collect::<Vec<(Option<usize>, Vec<usize>, u32)>>()
        });
        let (needs, mut load) = (needs.collect::<Vec<_>>(), vec![0.0; project.capacities.len()]);
        for (j, (_, bands, units)) in
            needs.iter().enumerate().flat_map(|(j, all)| all.iter().map(move |need| (j, need)))
        {
            let capacity: u32 = bands.iter().map(|&band| project.capacities[band]).sum();
            bands.iter().for_each(|&band| {
                load[band] += f64::from(duration(j)) * f64::from(*units) / f64::from(capacity)
            });
        }
        let mut bands: Vec<usize> =
            (0..load.len()).flat_map(|band| vec![band; project.capacities[band] as usize]).collect();
        bands.sort_by(|&a, &b| load[a].total_cmp(&load[b]));

        let (mut jobs, mut requirements) = (Jobs::default(), vec![]);
        for (j, needs) in needs.iter().enumerate() {
            let people = |of: &[usize]| {
                (0..bands.len()).filter(|&bit| of.contains(&bands[bit])).map(|bit| 1 << bit).sum::<u64>()
            };
            let mut needs: Vec<_> = needs.iter().map(|need| (people(&need.1), need.2, need.0)).collect();
            needs.sort_by_key(|need| need.0.count_ones().saturating_sub(need.1));
            let (node, positions) =
                (&project.nodes[j], |list: &[u32]| list.iter().map(|&i| i as usize).collect());
            jobs.jobs.push(Job {
                duration: duration(j).max(u32::from(!needs.is_empty())),
                needs: jobs.needs.len()..jobs.needs.len() + needs.len(),
                count: needs.iter().map(|need| need.1).sum(),
                candidates: needs.iter().fold(0, |all, need| all | need.0),
                before: [positions(&node.predecessors), positions(&node.successors)],
                tail: [0; 2],
            });
            jobs.everyone |= jobs.jobs[j].candidates;
            jobs.needs.extend(needs.iter().map(|need| (need.0, need.1)));
            requirements.extend(needs.iter().map(|need| need.2));
        }
        for (direction, &j) in
            project.order.iter().rev().map(|j| (0, j)).chain(project.order.iter().map(|j| (1, j)))
        {
            let after = jobs.jobs[j].before[1 - direction].iter().map(|&i| jobs.jobs[i].tail[direction]);
            jobs.jobs[j].tail[direction] = jobs.jobs[j].duration + after.max().unwrap_or(0);
        }
        Some(Skills { problem, start, jobs, requirements, bands, unit: scenarios.unit })
    }

    /// The best solution that it meets, and how many lists it tried.
    pub fn anneal(&self, pace: Pace, random: &mut Random) -> (Solution, u64) {
        let (project, jobs) = (&self.problem.project, &self.jobs.jobs);
        let (mut decoder, mut order) = (Decoder::new(&self.jobs), project.order.clone());
        order.sort_by_key(|&j| Reverse(jobs[j].tail[0]));
        if !decoder.decode(&order, 0, u32::MAX / 2) {
            return (self.start.clone(), 0);
        }
        let (mut current, mut direction, mut tried) = (decoder.schedule.clone(), 0, 0);
        let mut best = (current.clone(), order.clone(), direction);
        anneal(COOLING.scaled(self.unit, &pace), 8, pace, random, |allowed, random| {
            let (mut list, most) = (List::new(&order), current.length + allowed as u32);
            match random.chance(KEEPING_PEOPLE) {
                true => decoder.preferred.copy_from_slice(&current.people),
                false => decoder.preferred.fill(0),
            }
            loop {
                let j = random.below(jobs.len());
                let (first, last) = list.window(project, j, direction == 1);
                list.shift(list.position[j], first + random.below(last - first + 1));
                let anyone =
                    |random: &mut Random| (random.below(1 << 31) as u64) << 32 | random.below(1 << 31) as u64;
                decoder.preferred[j] = if random.chance(0.5) { 0 } else { anyone(random) };
                if !random.chance(SHIFTING_MORE) {
                    break;
                }
            }
            tried += 1;
            // A schedule that is a little too long may yet be short enough once it is justified.
            if !decoder.decode(&list.order, direction, most + (JUSTIFIED_GAIN * self.unit) as u32) {
                return COST;
            }
            let (mut schedule, mut trial, mut turned) = (decoder.schedule.clone(), list.order, direction);
            let mut mirrored: Vec<usize> = trial.iter().rev().copied().collect();
            mirrored.sort_by_key(|&j| Reverse(schedule.finishes[j]));
            decoder.preferred.copy_from_slice(&schedule.people);
            if decoder.decode(&mirrored, 1 - direction, most.min(schedule.length)) {
                schedule.clone_from(&decoder.schedule);
                (trial, turned) = (mirrored, 1 - direction);
            }
            if schedule.length <= most {
                trial.sort_by_key(|&j| schedule.starts[j]);
                (current, order, direction) = (schedule, trial, turned);
                if current.length < best.0.length {
                    best = (current.clone(), order.clone(), direction);
                }
            }
            COST
        });
        (self.solution(&best.0, best.1, best.2), tried)
    }

    /// Its handoffs are left to the decoder of whole solutions.
    fn solution(&self, schedule: &Schedule, mut order: Vec<usize>, direction: usize) -> Solution {
        if direction == 1 {
            order.reverse();
            order.sort_by_key(|&j| Reverse(schedule.finishes[j]));
        }
        let mut solution = self.start.clone();
        for (j, assignment) in solution.assignments.iter_mut().enumerate() {
            assignment.picks.clear();
            for need in self.jobs.jobs[j].needs.clone() {
                let Some(requirement) = self.requirements[need] else { continue };
                let candidates = &self.problem.modes[j][assignment.mode].requirements[requirement].candidates;
                let picks = candidates.iter().enumerate().map(|(candidate, chosen)| {
                    let is_held = |&bit: &usize| {
                        schedule.by_need[need] >> bit & 1 == 1 && self.bands[bit] == chosen.band
                    };
                    Pick {
                        requirement,
                        candidate,
                        units: (0..self.bands.len()).filter(is_held).count() as u32,
                    }
                });
                assignment.picks.extend(picks.filter(|pick| pick.units > 0));
            }
        }
        solution.policy = Policy::by_flow(solution.policy.modes, order, vec![]);
        solution
    }
}
