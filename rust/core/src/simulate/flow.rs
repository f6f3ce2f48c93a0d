//! A flow policy: one longest-path pass for each scenario.

use std::collections::{BTreeMap, BTreeSet};

use crate::lanes::{Row, Step, kernel};
use crate::policy::{Handoff, Policy, Wait};
use crate::project::{Link, Project, Times, positions};

/// A larger block has left the cache by the time it is run, so its rows are fetched some activities ahead.
const CACHED_BYTES: usize = 512 << 10;
const LOOK_AHEAD: usize = 8;

/// Links and handoffs together, in an order that respects both.
#[derive(Clone, Debug)]
pub struct Network {
    pub order: Vec<usize>,
    modes: Vec<usize>,
    /// Whose finish each activity waits for, by a plain link or a handoff. The activities are in `order`.
    waits_for: Vec<u32>,
    offsets: Vec<u32>,
    position: Vec<usize>,
    /// The activities that no other is sure to finish after.
    last: Vec<u32>,
    /// Whether any work that may not happen waits for a giver.
    has_skips: bool,
    /// Those of a priority policy, by waiter. They show in `arcs_into`, and only a dispatcher runs them.
    waits: Vec<Wait>,
}

impl Network {
    pub fn new(project: &Project, policy: &Policy) -> Self {
        Self::with(project, &policy.modes, &policy.order, &policy.handoffs).with_waits(&policy.waits)
    }

    pub fn with_waits(mut self, waits: &[Wait]) -> Self {
        self.waits = waits.to_vec();
        self.waits.sort_by_key(|wait| wait.waiter);
        self
    }

    pub fn with(project: &Project, modes: &[usize], order: &[usize], handoffs: &[Handoff]) -> Self {
        let mut ends = vec![0; project.size() + 1];
        handoffs.iter().for_each(|handoff| ends[handoff.receiver + 1] += 1);
        (0..project.size()).for_each(|j| ends[j + 1] += ends[j]);
        let mut givers = vec![0; handoffs.len()];
        for handoff in handoffs {
            givers[ends[handoff.receiver]] = handoff.giver as u32;
            ends[handoff.receiver] += 1;
        }
        let mut waits_for = Vec::with_capacity(project.links.len() + handoffs.len());
        let mut offsets = Vec::with_capacity(project.size() + 1);
        let mut awaited_by = vec![usize::MAX; project.size()];
        let (mut is_followed, mut has_skips) = (vec![false; project.size()], false);
        // Work that does not happen hands on units that it never waited for. Its receivers wait for its givers.
        let mut passed_on: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
        offsets.push(0);
        for &j in order {
            let direct = &givers[if j == 0 { 0 } else { ends[j - 1] }..ends[j]];
            let all = direct.iter().chain(direct.iter().filter_map(|giver| passed_on.get(giver)).flatten());
            let (links, first) = (&project.nodes[j].plain_predecessors, waits_for.len());
            for &i in links.iter().chain(all.clone()) {
                if std::mem::replace(&mut awaited_by[i as usize], j) != j {
                    waits_for.push(i);
                }
            }
            let may_be_skipped = project.may_be_skipped(j) && !direct.is_empty();
            let surely_awaited = if may_be_skipped { &links[..] } else { &waits_for[first..] };
            surely_awaited.iter().for_each(|&i| is_followed[i as usize] = true);
            if may_be_skipped {
                let all: BTreeSet<u32> = all.copied().collect();
                passed_on.insert(j as u32, all.into_iter().collect());
                has_skips = true;
            }
            project.sort_by_clock(&mut waits_for[first..]);
            offsets.push(waits_for.len() as u32);
        }
        let mut last: Vec<u32> = (0..project.size() as u32).filter(|&j| !is_followed[j as usize]).collect();
        project.sort_by_clock(&mut last);
        let (modes, position) = (modes.to_vec(), positions(order));
        Network { order: order.to_vec(), modes, waits_for, offsets, position, last, has_skips, waits: vec![] }
    }

    /// Those whose finish an activity waits for if it takes this long. Work that does not happen needs nobody.
    fn awaited<'a>(&'a self, project: &'a Project, activity: usize, duration: u32) -> &'a [u32] {
        match duration == 0 && project.may_be_skipped(activity) {
            true => &project.nodes[activity].plain_predecessors,
            false => self.waits_for(activity),
        }
    }

    #[inline(always)]
    pub fn waits_for(&self, activity: usize) -> &[u32] {
        self.waits_at(self.position[activity])
    }

    /// Everything that an activity waits for if it takes this long, as links.
    pub fn arcs_into<'a>(
        &'a self,
        project: &'a Project,
        activity: usize,
        duration: u32,
    ) -> impl Iterator<Item = Link> + 'a {
        let plain =
            self.awaited(project, activity, duration).iter().map(move |&i| Link::plain(i as usize, activity));
        let waits = self.waits[self.waits.partition_point(|wait| wait.waiter < activity)..].iter();
        let awaited = waits.take_while(move |wait| wait.waiter == activity).map(|wait| wait.link());
        plain.chain(project.nodes[activity].other_links.iter().copied()).chain(awaited)
    }

    #[inline(always)]
    fn waits_at(&self, position: usize) -> &[u32] {
        &self.waits_for[self.offsets[position] as usize..self.offsets[position + 1] as usize]
    }

    #[inline(always)]
    fn place<T: Step>(&self, project: &Project, at: usize, times: &mut Times<T>, duration: &Row<T>) {
        let j = self.order[at];
        match self.has_skips && project.may_be_skipped(j) {
            true => times.place_if_needed(project, j, self.modes[j], self.waits_at(at), duration),
            false => times.place(project, j, self.modes[j], self.waits_at(at), duration),
        }
    }

    /// The starts and finishes on one set of durations.
    pub fn times(&self, project: &Project, durations: &[u32]) -> (Vec<u32>, Vec<u32>) {
        let (mut starts, mut finishes) = (vec![0; project.size()], vec![0; project.size()]);
        for &j in &self.order {
            let (start, finish) = project.link_bounds(j, &starts, &finishes);
            let start = self
                .awaited(project, j, durations[j])
                .iter()
                .fold(start, |time, &i| finishes[i as usize].max(time));
            (starts[j], finishes[j]) = project.drawn_span(j, self.modes[j], (start, finish), durations[j]);
        }
        (starts, finishes)
    }

    /// The end of each scenario of a block, in which activity `j` takes `durations[rows[j]]`.
    pub fn run<T: Step>(
        &self,
        project: &Project,
        durations: &[Row<T>],
        rows: &[usize],
        times: &mut Times<T>,
    ) -> Row<T> {
        kernel!({
            for (at, &j) in self.order.iter().enumerate() {
                self.place(project, at, times, &durations[rows[j]]);
            }
            times.latest(project, &self.last)
        })
    }

    /// The same where `times.finishes` holds the durations, which halves the memory that a block passes through.
    pub fn run_in_place<T: Step>(&self, project: &Project, times: &mut Times<T>) -> Row<T> {
        kernel!({
            let is_large = size_of_val(&times.finishes[..]) > CACHED_BYTES;
            for (at, &j) in self.order.iter().enumerate() {
                if is_large && let Some(&later) = self.order.get(at + LOOK_AHEAD) {
                    times.finishes[later].prefetch();
                }
                let duration = times.finishes[j];
                self.place(project, at, times, &duration);
            }
            times.latest(project, &self.last)
        })
    }
}
