//! The finishes that are to come in each lane, as a timing wheel.
//!
//! The wheel has a slot for each step, and goes round in more steps than any task lasts. A slot holds a
//! linked list of the tasks that finish then, and a bit tells whether it has any.

use crate::lanes::{LANES, Row, Step};

#[derive(Clone)]
pub struct Wheel<T> {
    /// By slot: the first task of its list. By task: the next in its list. `T::MAX` ends a list.
    first: Vec<Row<T>>,
    next: Vec<Row<T>>,
    /// A bit for each of 64 slots.
    occupied: Vec<[u64; LANES]>,
}

impl<T: Step> Wheel<T> {
    pub fn new(longest: u32) -> Self {
        let slots = (longest as usize + 64).next_power_of_two();
        Wheel { first: vec![Row::splat(T::MAX); slots], next: vec![], occupied: vec![[0; LANES]; slots / 64] }
    }

    pub fn make_room(&mut self, tasks: usize) {
        self.next.resize(tasks, Row::ZERO);
    }

    #[inline(always)]
    pub fn add(&mut self, lane: usize, task: T, finish: T) {
        let slot = finish.get() as usize & (self.first.len() - 1);
        self.next[task.get() as usize][lane] = std::mem::replace(&mut self.first[slot][lane], task);
        self.occupied[slot / 64][lane] |= 1 << (slot % 64);
    }

    /// Moves `now` on to the next finish, and takes out its task. Also tells whether another finishes then.
    #[inline(always)]
    pub fn take(&mut self, lane: usize, now: &mut T) -> (usize, bool) {
        let (mut time, last) = (now.get() as usize, self.first.len() - 1);
        let mut ahead = self.occupied[(time & last) / 64][lane] >> (time % 64);
        while ahead == 0 {
            time = (time | 63) + 1;
            ahead = self.occupied[(time & last) / 64][lane];
        }
        time += ahead.trailing_zeros() as usize;
        let slot = time & last;
        let task = self.first[slot][lane].get() as usize;
        let next = self.next[task][lane];
        self.first[slot][lane] = next;
        self.occupied[slot / 64][lane] ^= u64::from(next == T::MAX) << (slot % 64);
        *now = T::narrow(time as u32);
        (task, next != T::MAX)
    }
}
