//! Dispatching with each lane on its own clock.
//!
//! At each event it looks, in all lanes at once, at every activity that is ready or running in any of them.

use super::stock::{Need, Stock};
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
    /// Otherwise its starts are worked out from its finishes, once it has started in all lanes.
    notes_starts: bool,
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
    /// By word of the stock.
    free: Vec<Row<T>>,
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
            free: vec![],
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
        stock: &Stock<T>,
        times: &mut Times<T>,
        most_visits: u64,
    ) -> Option<(Row<T>, u64)> {
        let (modes, order, _) = rules;
        kernel!({
            self.reset(project, rules, stock, times);
            let (mut now, mut end, mut visits) = (Row::ZERO, Row::ZERO, 0);
            // One less than the time until the next event.
            let mut wait = Row::splat(T::MAX);
            while visits <= most_visits {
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
                        self.try_start(project, j, &durations[rows[j]], (&now, &mut wait), stock, times);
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
                self.advance(&mut now, &mut wait, stock, times);
            }
            None
        })
    }

    #[inline(always)]
    fn reset(
        &mut self,
        project: &Project,
        (modes, order, waits): Rules,
        stock: &Stock<T>,
        times: &mut Times<T>,
    ) {
        self.free.clear();
        self.free.extend(stock.full().iter().map(|&units| Row::splat(units)));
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
            entry.notes_starts = !node.has_plain_start || node.start_is_read || entry.has_weather;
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
            self.entries[wait.awaited].notes_starts |= wait.for_start;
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
        let finish = &times.finishes[j];
        for l in 0..LANES {
            ready[l] = ready[l] | T::mask(finish[l] != T::MAX);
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
        (now, wait): (&Row<T>, &mut Row<T>),
        stock: &Stock<T>,
        times: &mut Times<T>,
    ) {
        let (needs, ready, mut go) = (stock.needs(self.entries[j].demand), &mut self.ready[j], Row::ZERO);
        for l in 0..LANES {
            go[l] = T::mask(ready[l] <= now[l]);
        }
        for &need in needs {
            let free = &self.free[need.word];
            for l in 0..LANES {
                go[l] = go[l] & T::mask(need.is_met_by(free[l]));
            }
        }
        if self.entries[j].may_be_skipped {
            (0..LANES).for_each(|l| go[l] = go[l] | T::mask((ready[l] <= now[l]) & (duration[l] == T::ZERO)));
        }
        if !go.any() {
            return;
        }
        let Entry { has_plain_start, has_weather, notes_starts, .. } = self.entries[j];
        let lasting = match has_plain_start && !has_weather {
            true => duration,
            false => &times.lasting(project, j, now, &Row(std::array::from_fn(|l| duration[l] & go[l]))),
        };
        if notes_starts {
            let start = &mut times.starts[j];
            for l in 0..LANES {
                start[l] = start[l].min(now[l] | T::MAX.minus(go[l]));
            }
        }
        let is_settled = start_in(&mut go, now, lasting, ready, &mut times.finishes[j], wait);
        if is_settled && !notes_starts {
            times.starts[j] = Row(std::array::from_fn(|l| times.finishes[j][l].minus(duration[l])));
        }
        if has_weather && project.nodes[j].start_is_read {
            let lost =
                times.wait_for_weather(project, j, now, &Row(std::array::from_fn(|l| duration[l] & go[l])));
            times.starts[j].add(&lost);
        }
        for &need in needs {
            take(need, &mut self.free[need.word], &go);
        }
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
    fn advance(&mut self, now: &mut Row<T>, wait: &mut Row<T>, stock: &Stock<T>, times: &Times<T>) {
        let (one, last) = (T::of(1), T::MAX.minus(T::of(1)));
        for l in 0..LANES {
            now[l] = now[l].plus(one).capped_plus(wait[l]).min(last);
        }
        *wait = Row::splat(T::MAX);
        let mut at = 0;
        while let Some(&j) = self.running.get(at) {
            let (finish, entry) = (&times.finishes[j], &self.entries[j]);
            shorten(wait, finish, now);
            for &need in stock.needs(entry.demand) {
                give_back(need, &mut self.free[need.word], finish, now);
            }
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

// These are functions of their own, so that the compiler knows that the rows do not overlap, and vectorises them.

/// Notes a start in the lanes of `go`, and tells whether the activity has now started in all.
/// It leaves in `go` the lanes in which the activity takes time, and so holds its resources.
#[inline(always)]
fn start_in<T: Step>(
    go: &mut Row<T>,
    now: &Row<T>,
    duration: &Row<T>,
    ready: &mut Row<T>,
    finish: &mut Row<T>,
    wait: &mut Row<T>,
) -> bool {
    let mut latest = T::ZERO;
    for l in 0..LANES {
        let lasting = duration[l] & go[l];
        ready[l] = ready[l] | go[l];
        // Until now it was "never", which is -1.
        finish[l] = finish[l].plus(now[l].plus(duration[l]).plus(T::of(1)) & go[l]);
        latest = latest.max(finish[l]);
        wait[l] = wait[l].min(lasting.minus(T::of(1)));
        go[l] = T::mask(lasting != T::ZERO);
    }
    latest != T::MAX
}

#[inline(always)]
fn take<T: Step>(need: Need<T>, free: &mut Row<T>, lanes: &Row<T>) {
    for l in 0..LANES {
        need.take(&mut free[l], lanes[l]);
    }
}

#[inline(always)]
fn give_back<T: Step>(need: Need<T>, free: &mut Row<T>, finish: &Row<T>, now: &Row<T>) {
    for l in 0..LANES {
        need.give_back(&mut free[l], T::mask(finish[l] == now[l]));
    }
}

/// Lowers `wait` to one less than the time until `event`. A past event wraps round to a long wait.
#[inline(always)]
fn shorten<T: Step>(wait: &mut Row<T>, event: &Row<T>, now: &Row<T>) {
    for l in 0..LANES {
        wait[l] = wait[l].min(event[l].minus(now[l]).minus(T::of(1)));
    }
}
