//! How the free units of the resources are counted, several resources to a word.
//!
//! Most capacities need only a few of a lane's bits, so one subtraction can serve several resources.
//! Each has a field of bits, with a *guard* bit above it that is set. Taking more units than a field has
//! borrows its guard, which shows that they were not free. The top field of a word needs no guard, since
//! the whole word is then less than what is taken.

use std::collections::BTreeMap;

use crate::lanes::Step;
use crate::project::Project;

/// Modes with the same demands have the same *kind* of demand. This is the kind of those that need nothing.
pub const NO_DEMAND: usize = 0;

/// What a mode needs of one word.
#[derive(Clone, Copy)]
pub struct Need<T> {
    pub word: usize,
    units: T,
    guards: T,
}

impl<T: Step> Need<T> {
    #[inline(always)]
    pub fn is_met_by(self, free: T) -> bool {
        (free >= self.units) & (free.minus(self.units) & self.guards == self.guards)
    }

    /// These do nothing where the mask is 0.
    #[inline(always)]
    pub fn take(self, free: &mut T, mask: T) {
        *free = free.minus(mask & self.units);
    }

    #[inline(always)]
    pub fn give_back(self, free: &mut T, mask: T) {
        *free = free.plus(mask & self.units);
    }
}

#[derive(Clone)]
pub struct Stock<T> {
    /// By word.
    full: Vec<T>,
    guards: Vec<T>,
    /// By resource: its word, and its lowest bit.
    fields: Vec<(usize, u32)>,
    /// By kind of demand.
    needs: Vec<Vec<Need<T>>>,
    kinds: BTreeMap<Vec<(usize, u32)>, usize>,
    /// By the mode's position among all modes.
    kind_of: Vec<usize>,
}

impl<T: Step> Stock<T> {
    pub fn new(project: &Project) -> Self {
        // By word: its capacities and its guards.
        let (mut words, mut fields, mut used) = (Vec::<(u32, u32)>::new(), vec![], 0);
        for &capacity in &project.capacities {
            let bits = capacity.max(1).ilog2() + 1;
            match words.last_mut().filter(|_| used + 1 + bits <= T::MAX.get().count_ones()) {
                Some(word) => {
                    *word = (word.0 | capacity << (used + 1), word.1 | 1 << used);
                    used += 1 + bits;
                }
                None => {
                    words.push((capacity, 0));
                    used = bits;
                }
            }
            fields.push((words.len() - 1, used - bits));
        }
        let full = words.iter().map(|(capacities, guards)| T::narrow(capacities | guards)).collect();
        let guards = words.iter().map(|word| T::narrow(word.1)).collect();
        let mut stock = Stock {
            full,
            guards,
            fields,
            needs: vec![vec![]],
            kinds: BTreeMap::from([(vec![], NO_DEMAND)]),
            kind_of: vec![NO_DEMAND; project.mode_count],
        };
        let modes = project.activities.iter().flat_map(|activity| &activity.modes);
        modes.enumerate().for_each(|(row, mode)| stock.set_demands(row, &mode.demands));
        stock
    }

    /// `row` is the mode's position among all modes.
    pub fn set_demands(&mut self, row: usize, demands: &[(usize, u32)]) {
        if !self.kinds.contains_key(demands) {
            self.kinds.insert(demands.to_vec(), self.needs.len());
            self.needs.push(self.needs_of(demands));
        }
        self.kind_of[row] = self.kinds[demands];
    }

    pub fn kinds(&self) -> usize {
        self.needs.len()
    }

    #[inline(always)]
    pub fn kind_of(&self, row: usize) -> usize {
        self.kind_of[row]
    }

    fn needs_of(&self, demands: &[(usize, u32)]) -> Vec<Need<T>> {
        let mut needs: Vec<Need<T>> = vec![];
        for &(resource, units) in demands {
            let (word, units) = (self.fields[resource].0, T::narrow(units << self.fields[resource].1));
            match needs.iter_mut().find(|need| need.word == word) {
                Some(need) => need.units = need.units.plus(units),
                None => needs.push(Need { word, units, guards: self.guards[word] }),
            }
        }
        needs
    }

    #[inline(always)]
    pub fn needs(&self, kind: usize) -> &[Need<T>] {
        &self.needs[kind]
    }

    /// Each word with every unit free.
    pub fn full(&self) -> &[T] {
        &self.full
    }
}
