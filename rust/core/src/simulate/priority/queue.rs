//! The tasks with one kind of demand, and which of them are ready in each lane of a group.

use super::stock::Need;
use super::{GROUP, Group};
use crate::lanes::Step;

/// A queue has a bit for each of its pages, and each page has a bit for each of its tasks.
const PAGE: usize = 64;

#[derive(Clone)]
struct Page<T> {
    ready: Group<u64>,
    /// Rising, and then `T::MAX`.
    tasks: [T; PAGE + 1],
}

#[derive(Clone)]
pub struct Queue<T> {
    pub needs: Vec<Need<T>>,
    /// The first task that is ready, or `T::MAX`.
    pub head: Group<T>,
    occupied: Group<u64>,
    pages: Vec<Page<T>>,
    length: usize,
}

impl<T: Step> Queue<T> {
    pub fn new(needs: Vec<Need<T>>) -> Self {
        Queue { needs, head: [T::MAX; GROUP], occupied: [0; GROUP], pages: vec![], length: 0 }
    }

    pub fn is_full(&self) -> bool {
        self.length == PAGE * PAGE
    }

    /// Gives a task the next place. Tasks must join in the order of their numbers.
    pub fn join(&mut self, task: usize) -> usize {
        let place = self.length;
        if place.is_multiple_of(PAGE) {
            self.pages.push(Page { ready: [0; GROUP], tasks: [T::MAX; PAGE + 1] });
        }
        self.pages[place / PAGE].tasks[place % PAGE] = T::of(task as u32);
        self.length += 1;
        place
    }

    /// It takes a flag so that it needs no branch, which the processor could not predict.
    #[inline(always)]
    pub fn add_if(&mut self, is_ready: bool, lane: usize, task: T, place: usize) {
        self.pages[place / PAGE].ready[lane] |= u64::from(is_ready) << (place % PAGE);
        self.occupied[lane] |= u64::from(is_ready) << (place / PAGE % PAGE);
        self.head[lane] = self.head[lane].min(task | T::mask(!is_ready));
    }

    #[inline(always)]
    pub fn remove_head(&mut self, lane: usize, place: usize) {
        let ready = &mut self.pages[place / PAGE].ready[lane];
        *ready &= ready.wrapping_sub(1);
        let occupied = self.occupied[lane] & self.occupied[lane].wrapping_sub(u64::from(*ready == 0));
        // If nothing is ready, the first page gives `T::MAX`.
        let page = &self.pages[occupied.trailing_zeros() as usize % PAGE];
        self.head[lane] = page.tasks[page.ready[lane].trailing_zeros() as usize];
        self.occupied[lane] = occupied;
    }
}
