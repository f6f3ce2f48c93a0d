//! Moves on a priority policy: its modes and its order.

use super::Context;
use super::anneal::Landscape;
use super::list::List;
use super::modes::Modes;
use crate::lanes::{Row, Step};
use crate::policy::Policy;
use crate::project::Times;
use crate::scenarios::{Dice, Random};
use crate::simulate::Dispatcher;

pub struct Ranking<'a, T> {
    context: &'a Context<'a>,
    modes: Modes<'a>,
    list: List,
    shifted: Option<(usize, usize)>,
    rows: Vec<usize>,
    dispatcher: Dispatcher<T>,
    times: Times<T>,
}

impl<'a, T: Step> Ranking<'a, T> {
    pub fn new(context: &'a Context<'a>, start: &Policy) -> Self {
        Ranking {
            context,
            modes: Modes::new(context, &start.modes),
            list: List::new(&start.order),
            shifted: None,
            rows: vec![0; start.order.len()],
            dispatcher: Dispatcher::new(context.project),
            times: Times::with_starts(context.project),
        }
    }
}

impl<T: Step> Landscape<T> for Ranking<'_, T> {
    fn propose(&mut self, random: &mut Random) -> bool {
        let (context, j) = (self.context, random.below(self.rows.len()));
        let harm = |j: usize, from: usize, to: usize| {
            let (from, to) =
                (context.project.nodes[j].first_mode + from, context.project.nodes[j].first_mode + to);
            context.work[to] - context.work[from] + 0.1 * (context.means[to] - context.means[from])
        };
        let other = self.modes.other(j, random).filter(|_| random.chance(0.35));
        let changed = other.is_some_and(|mode| self.modes.change(j, mode, random, harm));
        if !changed || random.chance(0.3) {
            let (first, last) = self.list.window(context.project, j, false);
            let (from, to) = (self.list.position[j], first + random.below(last - first + 1));
            self.list.shift(from, to);
            self.shifted = Some((from, to));
            return changed || from != to;
        }
        true
    }

    fn run(&mut self, _: usize, durations: &[Row<T>]) -> Row<T> {
        self.rows.iter_mut().enumerate().for_each(|(j, row)| *row = self.modes.row(j));
        let rules = (&self.modes.chosen[..], &self.list.order[..], &[][..]);
        self.dispatcher.run(self.context.project, rules, durations, &self.rows, &mut self.times)
    }

    fn times(&self, _: usize) -> &Times<T> {
        &self.times
    }

    fn keep(&mut self) {
        self.modes.keep();
        self.shifted = None;
    }

    fn undo(&mut self) {
        self.modes.undo();
        if let Some((from, to)) = self.shifted.take() {
            self.list.shift(to, from);
        }
    }

    fn policy(self) -> Policy {
        Policy::by_priority(&self.modes.chosen, &self.list.order)
    }
}
