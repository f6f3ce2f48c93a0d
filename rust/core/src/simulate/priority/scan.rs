//! Dispatching with each lane on its own clock.
//!
//! At each event it looks, in all lanes at once, at every activity that is ready or running in any of them.

use super::stock::Stock;
use super::{Durations, Rules};
use crate::lanes::{LANES, Row, Step, kernel};
use crate::project::{Project, Times};

/// What the scan knows of one activity.
#[derive(Clone, Default)]
struct Entry {
    position: u32,
    /// The kind of its demands.
    demand: usize,
    has_plain_start: bool,
    may_be_skipped: bool,
    has_weather: bool,
    /// How many of those that it follows or awaits have not started in any lane.
    unbegun: u32,
    /// Whether it has started in any lane, and in all.
    begun: bool,
    settled: bool,
    /// Whether one of those that it follows or awaits has started somewhere since `ready` was worked out.
    stale: bool,
    /// The events that it waits for, as (activity, whether its start), less those that are in `floors`.
    events: Vec<(u32, bool)>,
    /// Its successors, and those who wait for it.
    followers: Vec<u32>,
}

#[derive(Clone)]
pub struct Scan<T> {
    entries: Vec<Entry>,
    /// When links and waits let each activity start. "Never" until that is known, and again once it has started.
    ready: Vec<Row<T>>,
    /// The part of that which can no longer change.
    floors: Vec<Row<T>>,
    /// By position in the order, a bit for each activity that may yet start in some lane.
    pending: Vec<u64>,
    /// The activities that hold resources in some lane, or will.
    running: Vec<usize>,
}

impl<T: Step> Scan<T> {
    pub fn new(project: &Project) -> Self {
        let count = project.size();
        Scan {
            entries: vec![Entry::default(); count],
            ready: vec![Row::ZERO; count],
            floors: vec![Row::ZERO; count],
            pending: vec![0; count.div_ceil(64)],
            running: vec![],
        }
    }

    /// The ends, and how often it looked at an activity. It gives up if that is more than `most_visits`.
    pub fn run(
        &mut self,
        project: &Project,
        rules: Rules,
        (durations, rows): Durations<T>,
        stock: &mut Stock<T>,
        times: &mut Times<T>,
        most_visits: u64,
    ) -> Option<(Row<T>, u64)> {
        let (modes, order, _) = rules;
        kernel!({
            self.reset(project, rules, stock, times);
            let (mut now, mut end, mut visits) = (Row::ZERO, Row::ZERO, 0);
            while visits <= most_visits {
                let mut wait = Row::splat(T::MAX);
                for word in 0..self.pending.len() {
                    // A start can make a later activity of the same word pending, so the word is read anew.
                    let mut seen = 0;
                    while self.pending[word] & !seen != 0 {
                        let bit = (self.pending[word] & !seen).trailing_zeros();
                        seen |= u64::MAX >> (63 - bit);
                        let j = order[word * 64 + bit as usize];
                        if std::mem::take(&mut self.entries[j].stale) {
                            self.refresh(project, j, modes[j], times);
                        }
                        self.try_start(project, j, &durations[rows[j]], &now, stock, times);
                        visits += 1;
                        if self.entries[j].settled {
                            self.pending[word] &= !(1 << bit);
                            end.raise(&times.finishes[j]);
                        } else if !self.entries[j].has_plain_start {
                            shorten(&mut wait, &self.ready[j], &now);
                        }
                    }
                }
                if self.pending.iter().all(|&word| word == 0) {
                    return Some((end, visits));
                }
                visits += self.running.len() as u64;
                self.advance(&mut now, wait, stock, times);
            }
            None
        })
    }

    #[inline(always)]
    fn reset(
        &mut self,
        project: &Project,
        (modes, order, waits): Rules,
        stock: &mut Stock<T>,
        times: &mut Times<T>,
    ) {
        stock.refill();
        self.running.clear();
        self.pending.fill(0);
        for (at, &j) in order.iter().enumerate() {
            let (node, entry) = (&project.nodes[j], &mut self.entries[j]);
            (times.starts[j], times.finishes[j], self.floors[j]) =
                (Row::splat(T::MAX), Row::splat(T::MAX), Row::ZERO);
            (entry.position, entry.demand, entry.has_plain_start) =
                (at as u32, stock.kind_of(node.first_mode + modes[j]), node.has_plain_start);
            (entry.unbegun, entry.begun, entry.settled, entry.stale) =
                ((node.plain_predecessors.len() + node.other_links.len()) as u32, false, false, true);
            (entry.may_be_skipped, entry.has_weather) = (project.may_be_skipped(j), node.track.is_some());
            entry.events.clear();
            entry.events.extend(node.plain_predecessors.iter().map(|&i| (i, false)));
            entry.followers.clear();
            let others = node.other_links.iter().map(|link| link.predecessor);
            for i in node.plain_predecessors.iter().map(|&i| i as usize).chain(others) {
                self.entries[i].followers.push(j as u32);
            }
        }
        // What is awaited is earlier in the order, so even its start is seen in the same pass.
        for wait in waits {
            self.entries[wait.waiter].events.push((wait.awaited as u32, wait.for_start));
            self.entries[wait.waiter].unbegun += 1;
            self.entries[wait.awaited].followers.push(wait.waiter as u32);
        }
        for entry in self.entries.iter().filter(|entry| entry.unbegun == 0) {
            self.pending[entry.position as usize / 64] |= 1 << (entry.position % 64);
        }
    }

    /// Works out when an activity is ready. An event that is known in every lane is looked at for the last time.
    #[inline(always)]
    fn refresh(&mut self, project: &Project, j: usize, mode: usize, times: &Times<T>) {
        let mut events = std::mem::take(&mut self.entries[j].events);
        let (mut ready, mut at) = (self.floors[j], 0);
        while let Some(&(i, is_start)) = events.get(at) {
            let time = (if is_start { &times.starts } else { &times.finishes })[i as usize];
            ready.raise(&time);
            if self.entries[i as usize].settled {
                self.floors[j].raise(&time);
                events.swap_remove(at);
            } else {
                at += 1;
            }
        }
        self.entries[j].events = events;
        if !self.entries[j].has_plain_start {
            ready.raise(&times.ready(project, j, mode));
        }
        let start = &times.starts[j];
        for l in 0..LANES {
            ready[l] = ready[l] | T::mask(start[l] != T::MAX);
        }
        self.ready[j] = ready;
    }

    /// Starts an activity in the lanes where it can.
    #[inline(always)]
    fn try_start(
        &mut self,
        project: &Project,
        j: usize,
        duration: &Row<T>,
        now: &Row<T>,
        stock: &mut Stock<T>,
        times: &mut Times<T>,
    ) {
        let (demand, ready, mut go) = (self.entries[j].demand, &mut self.ready[j], Row::ZERO);
        for l in 0..LANES {
            go[l] = T::mask(ready[l] <= now[l]);
        }
        stock.restrict(demand, &mut go);
        if self.entries[j].may_be_skipped {
            (0..LANES).for_each(|l| go[l] = go[l] | T::mask((ready[l] <= now[l]) & (duration[l] == T::ZERO)));
        }
        if !go.any() {
            return;
        }
        let Entry { has_plain_start, has_weather, .. } = self.entries[j];
        let lasting = match has_plain_start && !has_weather {
            true => duration,
            false => &times.lasting(project, j, now, &Row(std::array::from_fn(|l| duration[l] & go[l]))),
        };
        let is_settled = start_in(&mut go, now, lasting, ready, &mut times.starts[j], &mut times.finishes[j]);
        if has_weather && project.nodes[j].start_is_read {
            let wait =
                times.wait_for_weather(project, j, now, &Row(std::array::from_fn(|l| duration[l] & go[l])));
            times.starts[j].add(&wait);
        }
        stock.take(demand, &go);
        let entry = &mut self.entries[j];
        entry.settled = is_settled;
        let (is_first, followers) =
            (!std::mem::replace(&mut entry.begun, true), std::mem::take(&mut entry.followers));
        followers.iter().for_each(|&next| self.entries[next as usize].stale = true);
        if is_first {
            self.running.push(j);
            for &next in &followers {
                let next = &mut self.entries[next as usize];
                next.unbegun -= 1;
                self.pending[next.position as usize / 64] |=
                    u64::from(next.unbegun == 0) << (next.position % 64);
            }
        }
        self.entries[j].followers = followers;
    }

    /// Moves each lane to its next event, and frees what finishes then.
    #[inline(always)]
    fn advance(&mut self, now: &mut Row<T>, mut wait: Row<T>, stock: &mut Stock<T>, times: &Times<T>) {
        for &j in &self.running {
            shorten(&mut wait, &times.finishes[j], now);
        }
        let (one, last) = (T::of(1), T::MAX.minus(T::of(1)));
        for l in 0..LANES {
            now[l] = now[l].plus(one).capped_plus(wait[l]).min(last);
        }
        let mut at = 0;
        while let Some(&j) = self.running.get(at) {
            let (finish, entry, mut done) = (&times.finishes[j], &self.entries[j], Row::<T>::ZERO);
            for l in 0..LANES {
                done[l] = T::mask(finish[l] == now[l]);
            }
            stock.give_back(entry.demand, &done);
            if entry.settled
                && (0..LANES).fold(T::ZERO, |left, l| left | finish[l].floored_minus(now[l])) == T::ZERO
            {
                self.running.swap_remove(at);
            } else {
                at += 1;
            }
        }
    }
}

/// Notes a start in the lanes of `go`, and tells whether the activity has now started in all.
/// It leaves in `go` the lanes in which the activity takes time, and so holds its resources.
#[inline(always)]
fn start_in<T: Step>(
    go: &mut Row<T>,
    now: &Row<T>,
    duration: &Row<T>,
    ready: &mut Row<T>,
    start: &mut Row<T>,
    finish: &mut Row<T>,
) -> bool {
    let mut unstarted = T::ZERO;
    for l in 0..LANES {
        let idle = T::MAX.minus(go[l]);
        ready[l] = ready[l] | go[l];
        start[l] = start[l] & (now[l] | idle);
        finish[l] = finish[l] & (now[l].plus(duration[l]) | idle);
        unstarted = unstarted | T::mask(start[l] == T::MAX);
        go[l] = go[l] & T::mask(duration[l] != T::ZERO);
    }
    unstarted == T::ZERO
}

/// Lowers `wait` to one less than the time until `event`. A past event wraps round to a long wait.
#[inline(always)]
fn shorten<T: Step>(wait: &mut Row<T>, event: &Row<T>, now: &Row<T>) {
    for l in 0..LANES {
        wait[l] = wait[l].min(event[l].minus(now[l]).minus(T::of(1)));
    }
}
