//! Serial schedule generation for people with several skills. A set of people is one word, with a bit for each.
//!
//! An activity starts as soon as people can be found for it. Finding them is a bipartite matching, and its
//! augmenting paths may pass through work that is placed already: if Ann is busy with a task that Bob could
//! do as well, she is taken off it. So an early choice of people seldom holds up a later activity.

use std::ops::Range;

/// An augmenting path passes through at most this many other activities.
const DEPTH: u32 = 2;

/// Vectors of two are forward and then backward in time.
#[derive(Clone, Default)]
pub struct Job {
    pub duration: u32,
    /// Its positions among all needs, the scarcest first.
    pub needs: Range<usize>,
    /// How many people it needs, and all who could be among them.
    pub count: u32,
    pub candidates: u64,
    pub before: [Vec<usize>; 2],
    /// The longest chain from its start to the end.
    pub tail: [u32; 2],
}

#[derive(Default)]
pub struct Jobs {
    pub jobs: Vec<Job>,
    /// (candidates, how many of them). The people whom fewest need have the lowest bits, and are taken first.
    pub needs: Vec<(u64, u32)>,
    pub everyone: u64,
}

#[derive(Clone)]
pub struct Schedule {
    pub starts: Vec<u32>,
    pub finishes: Vec<u32>,
    /// The people of each activity, and of each need.
    pub people: Vec<u64>,
    pub by_need: Vec<u64>,
    pub length: u32,
}

pub struct Decoder<'a> {
    jobs: &'a Jobs,
    pub schedule: Schedule,
    /// By activity: the people whom it takes first.
    pub preferred: Vec<u64>,
    /// The activities that hold people, by their finish.
    placed: Vec<usize>,
}

impl<'a> Decoder<'a> {
    pub fn new(jobs: &'a Jobs) -> Self {
        let (times, nobody) = (vec![0; jobs.jobs.len()], vec![0; jobs.jobs.len()]);
        let by_need = vec![0; jobs.needs.len()];
        let schedule =
            Schedule { starts: times.clone(), finishes: times, people: nobody.clone(), by_need, length: 0 };
        Decoder { jobs, schedule, preferred: nobody, placed: vec![] }
    }

    /// Makes the schedule of a list in one direction, unless it would be longer than `most`.
    pub fn decode(&mut self, list: &[usize], direction: usize, most: u32) -> bool {
        self.placed.clear();
        self.schedule.length = 0;
        for &j in list {
            let job = &self.jobs.jobs[j];
            let mut start =
                job.before[direction].iter().fold(0, |time, &i| time.max(self.schedule.finishes[i]));
            while job.count > 0 && start + job.tail[direction] <= most && !self.staff(j, start) {
                let Some(&next) = self.placed.get(self.finished_by(start)) else { return false };
                start = self.schedule.finishes[next];
            }
            if start + job.tail[direction] > most {
                return false;
            }
            (self.schedule.starts[j], self.schedule.finishes[j]) = (start, start + job.duration);
            self.schedule.length = self.schedule.length.max(start + job.duration);
            if job.count > 0 {
                self.placed.insert(self.finished_by(start + job.duration), j);
            }
        }
        true
    }

    fn finished_by(&self, time: u32) -> usize {
        self.placed.partition_point(|&i| self.schedule.finishes[i] <= time)
    }

    /// Those who work at some time in a span, and those who work on more than one activity in it.
    #[inline(always)]
    fn busy(&self, (start, end): (u32, u32)) -> (u64, u64) {
        let Schedule { starts, finishes, people, .. } = &self.schedule;
        let overlapping =
            self.placed.iter().rev().take_while(|&&i| finishes[i] > start).filter(|&&i| starts[i] < end);
        overlapping.fold((0, 0), |(once, twice), &i| (once | people[i], twice | once & people[i]))
    }

    /// Finds the people of an activity that starts at a time.
    fn staff(&mut self, j: usize, start: u32) -> bool {
        let Jobs { jobs, needs, everyone } = self.jobs;
        let (job, span) = (&jobs[j], (start, start + jobs[j].duration));
        let mut free = everyone & !self.busy(span).0;
        if free.count_ones() < job.count {
            return false;
        }
        self.schedule.people[j] = 0;
        self.schedule.by_need[job.needs.clone()].fill(0);
        for need in job.needs.clone() {
            for _ in 0..needs[need].1 {
                let mut seen = self.schedule.by_need[need];
                if self.add_person(j, need, free, &mut seen) {
                    continue;
                }
                // Someone for any need that the search has passed through would do.
                let reached = job.needs.clone().filter(|&other| self.schedule.by_need[other] & seen != 0);
                let wanted = reached.fold(needs[need].0, |wanted, other| wanted | needs[other].0);
                if !self.release(wanted, span, self.schedule.people[j], DEPTH - 1) {
                    return false;
                }
                free = everyone & !self.busy(span).0;
                if !self.add_person(j, need, free, &mut { self.schedule.by_need[need] }) {
                    return false;
                }
            }
        }
        true
    }

    /// Gives a need one more person: someone who is free, or one of the activity's own who can be replaced.
    fn add_person(&mut self, j: usize, need: usize, free: u64, seen: &mut u64) -> bool {
        let candidates = self.jobs.needs[need].0;
        let idle = candidates & free & !self.schedule.people[j];
        if idle != 0 {
            let person =
                first_of(if idle & self.preferred[j] != 0 { idle & self.preferred[j] } else { idle });
            self.schedule.people[j] |= person;
            self.schedule.by_need[need] |= person;
            return true;
        }
        for other in self.jobs.jobs[j].needs.clone() {
            let movable = candidates & self.schedule.by_need[other] & !*seen;
            if other != need && movable != 0 {
                *seen |= self.schedule.by_need[other];
                if self.add_person(j, other, free, seen) {
                    self.schedule.by_need[other] ^= first_of(movable);
                    self.schedule.by_need[need] |= first_of(movable);
                    return true;
                }
            }
        }
        false
    }

    /// Frees one of some people for a span, by giving their work in it to someone who is not `barred`.
    fn release(&mut self, wanted: u64, span: (u32, u32), barred: u64, depth: u32) -> bool {
        let (once, twice) = self.busy(span);
        let wanted = wanted & once & !twice;
        for at in (self.finished_by(span.0)..self.placed.len()).rev().filter(|_| wanted != 0) {
            let (i, schedule) = (self.placed[at], &self.schedule);
            if schedule.starts[i] >= span.1 || schedule.people[i] & wanted == 0 {
                continue;
            }
            let (its_span, busy) =
                ((schedule.starts[i], schedule.finishes[i]), barred | wanted | schedule.people[i]);
            let Err(substitutes) = self.replace(i, wanted, barred) else { return true };
            if depth > 0
                && self.release(substitutes & !busy, its_span, busy, depth - 1)
                && self.replace(i, wanted, barred).is_ok()
            {
                return true;
            }
        }
        false
    }

    /// Takes one of some people off an activity, or gives those who could have stood in if they were free.
    fn replace(&mut self, i: usize, wanted: u64, barred: u64) -> Result<(), u64> {
        let span = (self.schedule.starts[i], self.schedule.finishes[i]);
        let (free, mut substitutes) = (self.jobs.jobs[i].candidates & !self.busy(span).0 & !barred, 0);
        for need in self.jobs.jobs[i].needs.clone() {
            let mut seen = self.schedule.by_need[need];
            let Some(person) = (seen & wanted != 0).then(|| first_of(seen & wanted)) else { continue };
            if free != 0 && self.add_person(i, need, free, &mut seen) {
                self.schedule.by_need[need] ^= person;
                self.schedule.people[i] ^= person;
                return Ok(());
            }
            substitutes |= self.jobs.needs[need].0;
        }
        Err(substitutes)
    }
}

fn first_of(people: u64) -> u64 {
    people & people.wrapping_neg()
}
