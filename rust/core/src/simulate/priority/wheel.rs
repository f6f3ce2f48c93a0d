//! The finishes that are to come in each lane of a group, as a timing wheel.
//!
//! The wheel has a slot for each step, and goes round in more steps than any task lasts. A slot holds the
//! first task that finishes then, and that task holds the next.

use super::{GROUP, Group};
use crate::lanes::Step;

/// 64 slots, and for each lane a bit for those that are not empty.
#[derive(Clone)]
struct Sector<T> {
    first: [Group<T>; 64],
    occupied: Group<u64>,
}

#[derive(Clone)]
pub struct Wheel<T> {
    sectors: Vec<Sector<T>>,
}

impl<T: Step> Wheel<T> {
    pub fn new(longest: u32) -> Self {
        let empty = Sector { first: [[T::MAX; GROUP]; 64], occupied: [0; GROUP] };
        Wheel { sectors: vec![empty; (longest as usize / 64 + 2).next_power_of_two()] }
    }

    #[inline(always)]
    fn sector(&mut self, time: usize) -> &mut Sector<T> {
        let last = self.sectors.len() - 1;
        &mut self.sectors[(time / 64) & last]
    }

    /// Puts a task first in its slot, and gives the one that was first or `T::MAX`.
    #[inline(always)]
    pub fn add(&mut self, lane: usize, task: T, finish: T) -> T {
        let time = finish.get() as usize;
        let sector = self.sector(time);
        sector.occupied[lane] |= 1 << (time % 64);
        std::mem::replace(&mut sector.first[time % 64][lane], task)
    }

    /// Moves `now` on to the next finish, and takes out its task. `next_of` gives the one after that task.
    #[inline(always)]
    pub fn take(&mut self, lane: usize, now: &mut T, next_of: impl FnOnce(usize) -> T) -> usize {
        let mut time = now.get() as usize;
        loop {
            let sector = self.sector(time);
            let ahead = sector.occupied[lane] >> (time % 64);
            if ahead != 0 {
                time += ahead.trailing_zeros() as usize;
                let task = sector.first[time % 64][lane].get() as usize;
                let next = next_of(task);
                sector.first[time % 64][lane] = next;
                sector.occupied[lane] ^= u64::from(next == T::MAX) << (time % 64);
                *now = T::narrow(time as u32);
                return task;
            }
            time = (time | 63) + 1;
        }
    }
}
