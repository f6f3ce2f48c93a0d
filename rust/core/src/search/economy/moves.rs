//! Changes of mode and of what is bought, and the policies that they lead to.

use super::Choice;
use super::market::Market;
use crate::lanes::Step;
use crate::scenarios::{Dice, Random};
use crate::schedule::{baseline, carry_over, flow_policy};
use crate::search::list::List;
use crate::search::tuning::economy::moves::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    Mode {
        activity: usize,
        mode: usize,
    },
    /// Buys an offer, or gives it back.
    Flip(usize),
}

pub struct Moves<'a, T> {
    market: &'a Market<'a, T>,
    /// The activities that have a choice of modes.
    flexible: Vec<usize>,
}

impl<'a, T: Step> Moves<'a, T> {
    pub fn new(market: &'a Market<'a, T>) -> Self {
        let activities = &market.project.activities;
        Moves { market, flexible: (0..activities.len()).filter(|&j| activities[j].modes.len() > 1).collect() }
    }

    /// The activities and offers about which there is something to decide.
    pub fn count(&self) -> usize {
        self.flexible.len() + self.market.reliefs.len()
    }

    /// Every single change.
    pub fn all(&self, from: &Choice) -> Vec<Change> {
        let others = self.flexible.iter().flat_map(|&activity| {
            let modes = 0..self.market.project.activities[activity].modes.len();
            modes
                .filter(move |&m| m != from.policy.modes[activity])
                .map(move |mode| Change::Mode { activity, mode })
        });
        others.chain((0..from.bought.len()).map(Change::Flip)).collect()
    }

    /// What a change adds to the mean cost, and to the mean duration of what it touches.
    pub fn effect(&self, from: &Choice, change: Change) -> (f64, f64) {
        let market = self.market;
        match change {
            Change::Mode { activity, mode } => {
                let (new, old) =
                    (market.row(activity, mode), market.row(activity, from.policy.modes[activity]));
                (market.mode_costs[new] - market.mode_costs[old], market.means[new] - market.means[old])
            }
            Change::Flip(offer) => {
                let sign = if from.bought[offer] { -1.0 } else { 1.0 };
                (sign * market.net_price(offer, &from.policy.modes), -sign * market.reliefs[offer])
            }
        }
    }

    /// The changes that save money: first those that the baseline's float safely absorbs, and then the
    /// others. Each kind has the largest saving for a step of delay first.
    pub fn savings(&self, from: &Choice) -> (Vec<Change>, Vec<Change>) {
        let effects = self.all(from).into_iter().map(|change| (self.effect(from, change), change));
        let mut found: Vec<_> = effects.filter(|((cost, _), _)| *cost < 0.0).collect();
        let worth = |(cost, steps): (f64, f64)| cost / steps.max(1e-3);
        found.sort_by(|a, b| worth(a.0).total_cmp(&worth(b.0)));
        let floats = baseline(self.market.project, &from.policy).total_floats;
        found.into_iter().map(|pair| pair.1).partition(|&change| match change {
            Change::Mode { activity, .. } => {
                SAFETY_OF_FLOAT * self.effect(from, change).1 <= floats[activity].into()
            }
            Change::Flip(_) => false,
        })
    }

    /// The choice after those of some changes that still save money, with as many handoffs kept as can be.
    pub fn cheaper(&self, from: &Choice, changes: &[Change]) -> Option<Choice> {
        let (mut to, mut is_changed) = (from.clone(), false);
        for &change in changes {
            if self.effect(&to, change).0 < 0.0 {
                make(&mut to, change);
                is_changed = true;
            }
        }
        (is_changed && self.market.is_affordable(&to)).then(|| self.sequenced(from, to, false))
    }

    /// A random neighbour within the budgets, unless `is_worth` refuses it before it is sequenced.
    pub fn random(
        &self,
        from: &Choice,
        random: &mut Random,
        is_worth: impl Fn(&Choice) -> bool,
    ) -> Option<Choice> {
        let (project, mut to) = (self.market.project, from.clone());
        if !project.capacities.is_empty() && (self.count() == 0 || random.chance(SHIFTS)) {
            let (mut list, j) = (List::new(&from.policy.order), random.below(project.size()));
            let (at, target) = (list.position[j], list.somewhere(project, j, REACH, random));
            list.shift(at, target);
            to.policy.order = list.order;
            let is_valid = at != target && (!to.policy.priority || to.policy.check(project).is_ok());
            return is_valid.then(|| self.sequenced(from, to, true));
        }
        let mut saves = self.draw(&mut to, None, random)?;
        let mut trades = TRADES;
        while random.chance(trades) {
            saves = self.draw(&mut to, Some(!saves).filter(|_| trades == TRADES), random)?;
            trades /= 2.0;
        }
        for _ in 0..MOST_PARTNERS {
            if self.market.is_affordable(&to) {
                return is_worth(&to).then(|| self.sequenced(from, to, random.chance(0.5)));
            }
            let must_save = Some(true).filter(|_| random.chance(0.5));
            self.draw(&mut to, must_save, random)?;
        }
        None
    }

    /// Makes a random change, if it can one that saves money or not as asked. Tells whether it saves.
    fn draw(&self, choice: &mut Choice, must_save: Option<bool>, random: &mut Random) -> Option<bool> {
        for _ in 0..if self.count() == 0 { 0 } else { DRAWS } {
            let at = random.below(self.count());
            let change = match self.flexible.get(at) {
                None => Change::Flip(at - self.flexible.len()),
                Some(&activity) => {
                    let count = self.market.project.activities[activity].modes.len();
                    let mode = (choice.policy.modes[activity] + 1 + random.below(count - 1)) % count;
                    Change::Mode { activity, mode }
                }
            };
            let saves = self.effect(choice, change).0 < 0.0;
            if must_save.is_none_or(|wanted| wanted == saves) {
                make(choice, change);
                return Some(saves);
            }
        }
        None
    }

    /// Gives a choice handoffs that suit its modes: those of `from` as far as they go, or `afresh`.
    fn sequenced(&self, from: &Choice, mut to: Choice, afresh: bool) -> Choice {
        let (project, old, new) = (self.market.project, &from.policy, &to.policy);
        let holds_the_same =
            |&j: &usize| project.mode(j, old.modes[j]).demands == project.mode(j, new.modes[j]).demands;
        if !(new.priority || self.flexible.iter().all(holds_the_same) && old.order == new.order) {
            to.policy = if afresh {
                flow_policy(project, &new.modes, &new.order)
            } else {
                carry_over(project, new, &[])
            };
        }
        to
    }
}

fn make(choice: &mut Choice, change: Change) {
    match change {
        Change::Mode { activity, mode } => choice.policy.modes[activity] = mode,
        Change::Flip(offer) => choice.bought[offer] ^= true,
    }
}
