//! The bound of a node: its network with every activity at its quickest, and resources ignored.
//!
//! A node can hold a better policy only while its `lateness` stays under the limit. Lateness counts
//! the scenarios that miss the best date so far, with those in its last step counted in part.

use super::groups::Overlaps;
use super::node::{Node, members};
use crate::lanes::{LANES, Row, Step, kernel};
use crate::project::{Project, Times};
use crate::scenarios::ScenarioSet;
use crate::simulate::{Histogram, Quantile, rank};

/// A change that adds less than this share of the remaining room on the likeliest blocks is not
/// followed through the others. That only ever prunes less.
const PROMISE: f32 = 0.12;

pub struct Relaxation<'a, T> {
    project: &'a Project,
    /// The scenarios that are most often late come first, so that a count passes the limit early.
    set: ScenarioSet<T>,
    /// For each mode, the least of its duration and those of the slower modes.
    floors: ScenarioSet<T>,
    /// Each activity's modes, from the quickest on average.
    pub ranked: Vec<Vec<usize>>,
    /// By the mode's position among all modes: whether its floor is its own duration.
    is_own_floor: Vec<bool>,
    scenarios: usize,
    beta: f64,
    /// The best date's step, and how far into it the date lies.
    target: (T, f32),
    blocks: Vec<Block<T>>,
    /// Only where all links are plain.
    overlaps: Option<Overlaps>,
    groups: Vec<u64>,
    order: Vec<usize>,
    waits_for: Vec<Vec<u32>>,
    rows: Vec<usize>,
    /// By activity, the mode for whose likely duration it is placed.
    placed_as: Vec<usize>,
    /// Rows computed, as a measure of work.
    pub work: u64,
}

struct Block<T> {
    times: Times<T>,
    /// From each activity's start, and from its finish, to the end.
    tails: Vec<Row<T>>,
    afters: Vec<Row<T>>,
    has_tails: bool,
    ends: Row<T>,
    /// All ones in the lanes that hold a scenario.
    used: Row<T>,
    /// Of this block and all before it.
    late: Late,
}

/// Scenarios that end in the best date's step or later, and those that end later.
#[derive(Clone, Copy, Default)]
struct Late(u32, u32);

/// A change to probe.
#[derive(Clone, Copy)]
pub enum Change {
    Order(usize, usize),
    Mode(usize, usize),
}

impl<'a, T: Step> Relaxation<'a, T> {
    pub fn new(project: &'a Project, set: ScenarioSet<T>, scenarios: usize, beta: f64) -> Self {
        let total = |row: usize| {
            (0..set.blocks()).flat_map(|b| set.block(b)[row].iter()).map(|d| u64::from(d.get())).sum::<u64>()
        };
        let (mut floors, mut ranked, mut is_own_floor) =
            (set.clone(), vec![], vec![true; project.mode_count]);
        for (node, activity) in project.nodes.iter().zip(&project.activities) {
            let mut modes: Vec<usize> = (0..activity.modes.len()).collect();
            modes.sort_by_cached_key(|&m| total(node.first_mode + m));
            for pair in modes.windows(2).rev() {
                let (quick, slow) = (node.first_mode + pair[0], node.first_mode + pair[1]);
                for rows in floors.rows.chunks_mut(project.mode_count) {
                    let floor = Row(std::array::from_fn(|l| rows[quick][l].min(rows[slow][l])));
                    is_own_floor[quick] &= floor == rows[quick];
                    rows[quick] = floor;
                }
            }
            ranked.push(modes);
        }
        let count = project.size();
        let block = |b: usize| Block {
            times: Times::new(project),
            tails: vec![Row::ZERO; count],
            afters: vec![Row::ZERO; count],
            has_tails: false,
            ends: Row::ZERO,
            used: Row(std::array::from_fn(|l| T::mask(b * LANES + l < scenarios))),
            late: Late::default(),
        };
        let blocks = (0..set.blocks()).map(block).collect();
        let (waits_for, rows) = (vec![vec![]; count], vec![0; count]);
        let overlaps = project.is_simple().then(|| Overlaps::new(project, &ranked));
        Relaxation {
            project,
            overlaps,
            groups: vec![],
            set,
            floors,
            ranked,
            is_own_floor,
            scenarios,
            beta,
            target: (T::MAX, 1.0),
            blocks,
            order: vec![],
            waits_for,
            rows,
            placed_as: vec![0; count],
            work: 0,
        }
    }

    /// Only dates before this one are of interest from now on.
    pub fn beat(&mut self, best: Quantile) {
        self.target = (T::of(best.step), (best.interpolated - f64::from(best.step) + 1.0) as f32);
    }

    /// Whether the bound gives an activity the times that its quickest mode has.
    pub fn is_exact(&self, node: &Node, j: usize) -> bool {
        let rank = node.0[j].quickest();
        let starts_alike =
            !self.project.nodes[j].finish_is_held || self.earliest_mode(node, j) == self.ranked[j][rank];
        node.0[j].is_fixed() || self.is_own_floor[self.row(j, rank)] && starts_alike
    }

    /// The mode that starts first if its finish is held back.
    fn earliest_mode(&self, node: &Node, j: usize) -> usize {
        self.project.longest_likely(j, node.0[j].ranks().map(|rank| self.ranked[j][rank]))
    }

    fn row(&self, j: usize, rank: usize) -> usize {
        self.project.nodes[j].first_mode + self.ranked[j][rank]
    }

    fn lateness(&self, late: Late) -> f32 {
        (1.0 - self.target.1) * late.0 as f32 + self.target.1 * late.1 as f32
    }

    fn limit(&self) -> f32 {
        ((1.0 - self.beta) * self.scenarios as f64) as f32
    }

    fn is_hopeless(&self, late: Late) -> bool {
        let allowed = self.scenarios as u64 - rank(self.beta, self.scenarios as u64);
        u64::from(late.0) > allowed && self.lateness(late) >= self.limit() - 1e-3
    }

    /// Sets the order and the arcs of the bound's network, and gives the activities that may end it.
    fn lay_out(&mut self, node: &Node) -> Vec<u32> {
        let sequence = node.sequence();
        self.groups =
            self.overlaps.as_ref().map_or_else(|| vec![node.all()], |overlaps| overlaps.groups(node));
        self.order.clear();
        let mut last = 0;
        for &group in &self.groups {
            let mut awaited = 0;
            for &j in sequence.iter().filter(|&&j| group >> j & 1 == 1) {
                let entry = &node.0[j];
                let before = if self.overlaps.is_some() { entry.before & group } else { entry.waits_for };
                let direct = before & !members(before).fold(0, |set, i| set | node.0[i].before);
                self.waits_for[j].clear();
                self.waits_for[j].extend(members(if before == 0 { last } else { direct }).map(|i| i as u32));
                self.order.push(j);
                awaited |= before;
            }
            last = group & !awaited;
        }
        members(last).map(|j| j as u32).collect()
    }

    /// Whether the bound of the loaded node already counts on two activities not to overlap.
    pub fn keeps_apart(&self, i: usize, j: usize) -> bool {
        self.groups.iter().any(|group| (group >> i ^ group >> j) & 1 == 1)
    }

    /// Runs a node's network, and tells whether it may beat the best date. With `whole`, it runs to the end.
    pub fn load(&mut self, node: &Node, whole: bool) -> bool {
        let project = self.project;
        let last = self.lay_out(node);
        for (j, entry) in node.0.iter().enumerate() {
            // The floors follow the set's rows.
            self.rows[j] =
                self.row(j, entry.quickest()) + usize::from(!self.is_exact(node, j)) * project.mode_count;
            if project.nodes[j].finish_is_held {
                self.placed_as[j] = self.earliest_mode(node, j);
            }
        }
        let mut late = Late::default();
        kernel!({
            for b in 0..self.blocks.len() {
                let (block, rows) = (&mut self.blocks[b], [self.set.block(b), self.floors.block(b)]);
                for &j in &self.order {
                    block.times.place(
                        project,
                        j,
                        self.placed_as[j],
                        &self.waits_for[j],
                        duration(&rows, self.rows[j]),
                    );
                }
                block.ends = block.times.latest(project, &last);
                late = late.plus(&block.ends, &block.used, self.target.0);
                (block.late, block.has_tails) = (late, false);
                self.work += self.order.len() as u64;
                if !whole && self.is_hopeless(late) {
                    return false;
                }
            }
            !self.is_hopeless(late)
        })
    }

    /// The date of the node that was loaded whole, or loaded and found hopeful.
    pub fn date(&self) -> Quantile {
        let mut ends = Histogram::default();
        for (b, block) in self.blocks.iter().enumerate() {
            ends.count(&block.ends[..(self.scenarios - b * LANES).min(LANES)]);
        }
        ends.quantile(self.beta)
    }

    /// The share of the loaded node's room that a change leaves, or `None` if it leaves none.
    pub fn probe(&mut self, change: Change) -> Option<f32> {
        let (count, project) = (self.blocks.len(), self.project);
        let total = self.blocks[count - 1].late;
        let (room, likeliest) = ((self.limit() - self.lateness(total)).max(1e-3), count.div_ceil(8));
        let (mut late, mut used_up) = (Late::default(), 0.0);
        kernel!({
            for b in 0..count {
                if !self.blocks[b].has_tails {
                    self.measure_tails(b);
                }
                let block = &self.blocks[b];
                let (mut ends, tail) = match change {
                    Change::Order(i, j) => (block.times.latest(project, &[i as u32]), &block.tails[j]),
                    Change::Mode(j, rank) => {
                        let mut finish = block.times.latest(project, &self.waits_for[j]);
                        if !project.nodes[j].has_plain_start {
                            finish.raise(&Row::splat(T::of(project.activities[j].earliest_start)));
                        }
                        finish.add(&self.set.block(b)[self.row(j, rank)]);
                        (finish, &block.afters[j])
                    }
                };
                (0..LANES).for_each(|l| ends[l] = ends[l].capped_plus(tail[l]).max(block.ends[l]));
                late = late.plus(&ends, &block.used, self.target.0);
                self.work += 1;
                let at_least = Late(late.0 + total.0 - block.late.0, late.1 + total.1 - block.late.1);
                if self.is_hopeless(at_least) {
                    return None;
                }
                used_up = (self.lateness(at_least) - self.lateness(total)) / room;
                if b + 1 == likeliest && used_up < PROMISE {
                    return Some(1.0 - 2.0 * used_up);
                }
            }
            Some((1.0 - used_up).max(0.0))
        })
    }

    /// Along plain links and ordered pairs only, which understates them and so keeps the bound.
    #[inline(always)]
    fn measure_tails(&mut self, b: usize) {
        let (block, rows) = (&mut self.blocks[b], [self.set.block(b), self.floors.block(b)]);
        block.afters.fill(Row::ZERO);
        for &j in self.order.iter().rev() {
            let mut tail = block.afters[j];
            tail.add(duration(&rows, self.rows[j]));
            for &i in &self.waits_for[j] {
                block.afters[i as usize].raise(&tail);
            }
            block.tails[j] = tail;
        }
        block.has_tails = true;
        self.work += 2 * self.order.len() as u64;
    }

    /// Puts first the scenarios that end latest for the loaded node, or whose durations are longest.
    pub fn sort_scenarios(&mut self) {
        let modes = self.project.mode_count;
        let mut keys: Vec<(f32, usize)> = vec![];
        for s in 0..self.scenarios {
            let (b, l) = (s / LANES, s % LANES);
            let durations: f32 =
                self.rows.iter().map(|row| self.set.block(b)[row % modes][l].get() as f32).sum();
            keys.push((self.blocks[b].ends[l].get() as f32 + 0.2 * durations, s));
        }
        keys.sort_by(|a, b| b.0.total_cmp(&a.0));
        for set in [&mut self.set, &mut self.floors] {
            let old = set.rows.clone();
            for row in 0..modes {
                for (s, &(_, from)) in keys.iter().enumerate() {
                    set.rows[s / LANES * modes + row][s % LANES] =
                        old[from / LANES * modes + row][from % LANES];
                }
            }
        }
    }
}

#[inline(always)]
fn duration<'r, T>(rows: &[&'r [Row<T>]; 2], row: usize) -> &'r Row<T> {
    rows[0].get(row).unwrap_or_else(|| &rows[1][row - rows[0].len()])
}

impl Late {
    #[inline(always)]
    fn plus<T: Step>(self, ends: &Row<T>, used: &Row<T>, step: T) -> Late {
        // Both counts are at most `LANES`, so they share one sum.
        let mut counts = T::ZERO;
        for l in 0..LANES {
            let marks = (T::mask(ends[l] >= step) & T::of(1)) | (T::mask(ends[l] > step) & T::of(256));
            counts = counts.plus(marks & used[l]);
        }
        Late(self.0 + (counts.get() & 255), self.1 + (counts.get() >> 8))
    }
}
