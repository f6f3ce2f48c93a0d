//! Dispatching that looks only at work that can start.
//!
//! Ready activities with the same demands stand in a queue, of which only the head can be next. In each
//! round, vector instructions find every lane's first head that fits. That lane starts it, and a lane without
//! one moves on to its next finish. So two rounds for each *task* complete all lanes.
//!
//! A task is an activity, or a delay that stands for a lag or an earliest start. Tasks are numbered by
//! their place in the order, with the delays last.

use super::stock::{NO_DEMAND, Stock};
use super::wheel::Wheel;
use super::{Durations, Rules};
use crate::lanes::{LANES, Row, Step, kernel};
use crate::project::{Project, Times, positions};

/// In the time that a scan takes to look at one activity: the cost of a task, and what each kind of demand adds.
const COST_OF_A_TASK: (f64, f64) = (60.0, 0.4);
const MOST_WHEEL_STEPS: u32 = 1 << 15;
/// A queue has a bit for each of its tasks. Further tasks with the same demands get another queue.
const QUEUE_SIZE: usize = 64;

/// Whether tasks can be numbered in a lane, and none lasts too long for the wheel. Lost days are counted
/// for one activity in all lanes at once, which only the scan does.
pub fn supports<T: Step>(project: &Project) -> bool {
    let most_tasks = 2 * project.size() + project.links.len();
    !project.has_weather() && most_tasks < T::MAX.get() as usize && longest_task(project) < MOST_WHEEL_STEPS
}

pub fn cost_in_visits<T: Step>(project: &Project, stock: &Stock<T>) -> u64 {
    let tasks = project.size() + project.nodes.iter().filter(|node| !node.has_plain_start).count();
    (tasks as f64 * (COST_OF_A_TASK.0 + COST_OF_A_TASK.1 * stock.kinds() as f64)) as u64
}

fn longest_task(project: &Project) -> u32 {
    let activities = project.activities.iter().enumerate().flat_map(|(j, activity)| {
        let durations = (0..activity.modes.len()).map(move |mode| project.longest(j, mode));
        durations.chain([activity.earliest_start, activity.earliest_finish])
    });
    activities.chain(project.links.iter().map(|link| link.lag.max(0) as u32)).max().unwrap_or(0)
}

/// A task's queue, and its bit there.
#[derive(Clone, Copy, Default)]
struct Place {
    queue: u32,
    bit: u32,
}

#[derive(Clone, Default)]
struct Task {
    /// `None` for a delay, which lasts `delay` steps.
    activity: Option<u32>,
    delay: u32,
    /// The kind of its demands.
    demand: u32,
    place: Place,
    /// Its place where it does not happen, and so needs nothing.
    place_if_skipped: Option<Place>,
    finish_is_held: bool,
    /// The tasks that wait for its finish, and for its start.
    followers: [Vec<u32>; 2],
}

#[derive(Clone)]
struct Queue<T> {
    /// Rising, and then `T::MAX`.
    tasks: [T; QUEUE_SIZE + 1],
    length: usize,
    /// A bit for each task that is ready, and the first of those or `T::MAX`.
    ready: [u64; LANES],
    head: Row<T>,
    /// The bits that are set in all lanes together.
    waiting: u32,
}

#[derive(Clone)]
pub struct Queues<T> {
    tasks: Vec<Task>,
    /// By task: how many of the events that it waits for are still to come.
    unmet: Vec<Row<T>>,
    queues: Vec<Queue<T>>,
    /// By kind of demand: its queues.
    by_demand: Vec<Vec<usize>>,
    wheel: Wheel<T>,
    now: Row<T>,
    /// The lanes in which something finishes now, which must come before any start.
    is_due: Row<T>,
}

impl<T: Step> Queues<T> {
    pub fn new(project: &Project) -> Self {
        Queues {
            tasks: vec![],
            unmet: vec![],
            queues: vec![],
            by_demand: vec![],
            wheel: Wheel::new(longest_task(project)),
            now: Row::ZERO,
            is_due: Row::ZERO,
        }
    }

    pub fn run(
        &mut self,
        project: &Project,
        rules: Rules,
        durations: Durations<T>,
        stock: &mut Stock<T>,
        times: &mut Times<T>,
    ) -> Row<T> {
        self.make_tasks(project, rules, stock);
        kernel!({
            stock.refill();
            (self.now, self.is_due) = (Row::ZERO, Row::ZERO);
            for task in 0..self.tasks.len() {
                if self.unmet[task][0] == T::ZERO {
                    self.unmet[task] = Row::splat(T::of(1));
                    (0..LANES).for_each(|lane| self.meet(task, lane, durations));
                }
            }
            for _ in 0..2 * self.tasks.len() {
                let next = self.first_that_fit(stock);
                // Sorting the lanes first spares a branch that no processor could predict.
                let (mut starting, mut finishing, mut count) = ([0u8; LANES], [0u8; LANES], 0);
                for lane in 0..LANES {
                    (starting[count % LANES], finishing[(lane - count) % LANES]) = (lane as u8, lane as u8);
                    count += usize::from(next[lane] != T::MAX);
                }
                for lane in starting[..count].iter().map(|&lane| usize::from(lane) % LANES) {
                    self.start(project, next[lane], lane, durations, stock, times);
                }
                for lane in finishing[..LANES - count].iter().map(|&lane| usize::from(lane) % LANES) {
                    self.finish_next(lane, durations, stock);
                }
            }
            self.now
        })
    }

    fn make_tasks(&mut self, project: &Project, (modes, order, waits): Rules, stock: &Stock<T>) {
        let position = positions(order);
        self.tasks.resize_with(order.len(), Task::default);
        self.tasks.iter_mut().flat_map(|task| &mut task.followers).for_each(Vec::clear);
        self.unmet.clear();
        self.unmet.resize(order.len(), Row::ZERO);
        self.queues.clear();
        self.by_demand.iter_mut().for_each(Vec::clear);
        self.by_demand.resize(stock.kinds(), vec![]);
        for (at, &j) in order.iter().enumerate() {
            let demand = stock.kind_of(project.nodes[j].first_mode + modes[j]);
            self.tasks[at] = Task {
                activity: Some(j as u32),
                delay: 0,
                demand: demand as u32,
                place: self.join(at, demand),
                place_if_skipped: (project.may_be_skipped(j) && demand != NO_DEMAND)
                    .then(|| self.join(at, NO_DEMAND)),
                finish_is_held: project.nodes[j].finish_is_held,
                followers: std::mem::take(&mut self.tasks[at].followers),
            };
        }
        for (at, &j) in order.iter().enumerate() {
            let node = &project.nodes[j];
            node.plain_predecessors.iter().for_each(|&i| self.link(position[i as usize], false, at));
            for link in &node.other_links {
                let waiter = self.delay(project.wait_after(link, modes[j]), at);
                self.link(position[link.predecessor], link.from_start, waiter);
            }
            self.delay(project.release(j, modes[j]), at);
        }
        waits
            .iter()
            .for_each(|wait| self.link(position[wait.awaited], wait.for_start, position[wait.waiter]));
        self.wheel.make_room(self.tasks.len());
    }

    /// Gives a task a place after the others with its kind of demand.
    fn join(&mut self, task: usize, demand: usize) -> Place {
        if self.by_demand[demand].last().is_none_or(|&last| self.queues[last].length == QUEUE_SIZE) {
            self.by_demand[demand].push(self.queues.len());
            let (tasks, head) = ([T::MAX; QUEUE_SIZE + 1], Row::splat(T::MAX));
            self.queues.push(Queue { tasks, length: 0, ready: [0; LANES], head, waiting: 0 });
        }
        let at = self.by_demand[demand][self.by_demand[demand].len() - 1];
        let queue = &mut self.queues[at];
        queue.tasks[queue.length] = T::of(task as u32);
        queue.length += 1;
        Place { queue: at as u32, bit: queue.length as u32 - 1 }
    }

    fn link(&mut self, awaited: usize, for_start: bool, waiter: usize) {
        self.tasks[awaited].followers[usize::from(for_start)].push(waiter as u32);
        self.unmet[waiter].add(&Row::splat(T::of(1)));
    }

    /// Puts a delay before a task, and gives what then comes first: the delay or, for no steps, the task.
    fn delay(&mut self, steps: u32, task: usize) -> usize {
        if steps == 0 {
            return task;
        }
        let at = self.tasks.len();
        let place = self.join(at, NO_DEMAND);
        self.tasks.push(Task { delay: steps, demand: NO_DEMAND as u32, place, ..Task::default() });
        self.unmet.push(Row::ZERO);
        self.link(at, false, task);
        at
    }

    /// In each lane, the task that starts next, or `T::MAX` if a finish comes first.
    #[inline(always)]
    fn first_that_fit(&self, stock: &Stock<T>) -> Row<T> {
        let mut first = Row::splat(T::MAX);
        for (demand, queues) in self.by_demand.iter().enumerate() {
            let mut waiting = queues.iter().map(|&at| &self.queues[at]).filter(|queue| queue.waiting > 0);
            let Some(mut head) = waiting.next().map(|queue| queue.head) else { continue };
            for queue in waiting {
                (0..LANES).for_each(|l| head[l] = head[l].min(queue.head[l]));
            }
            let mut fits = Row::splat(T::MAX);
            stock.restrict(demand, &mut fits);
            (0..LANES).for_each(|l| first[l] = first[l].min(head[l] | T::MAX.minus(fits[l])));
        }
        Row(std::array::from_fn(|l| first[l] | self.is_due[l]))
    }

    #[inline(always)]
    fn start(
        &mut self,
        project: &Project,
        number: T,
        lane: usize,
        durations: Durations<T>,
        stock: &mut Stock<T>,
        times: &mut Times<T>,
    ) {
        let (at, now) = (number.get() as usize, self.now[lane]);
        let task = &self.tasks[at];
        let (place, demand) = task.place_and_demand(lane, durations);
        let queue = &mut self.queues[place.queue as usize];
        queue.ready[lane] &= queue.ready[lane].wrapping_sub(1);
        queue.head[lane] = queue.tasks[queue.ready[lane].trailing_zeros() as usize];
        queue.waiting -= 1;
        stock.take_in(demand, lane);
        let mut finish = now.plus(T::narrow(task.delay));
        if let Some(j) = task.activity.map(|j| j as usize) {
            finish = now.plus(durations.0[durations.1[j]][lane]);
            if task.finish_is_held {
                finish = finish.max(times.finish_bound_in(project, j, lane));
            }
            (times.starts[j][lane], times.finishes[j][lane]) = (now, finish);
        }
        self.wheel.add(lane, number, finish);
        self.is_due[lane] = T::mask(finish == now);
        for follower in 0..task.followers[1].len() {
            self.meet(self.tasks[at].followers[1][follower] as usize, lane, durations);
        }
    }

    #[inline(always)]
    fn finish_next(&mut self, lane: usize, durations: Durations<T>, stock: &mut Stock<T>) {
        let (at, is_due) = self.wheel.take(lane, &mut self.now[lane]);
        self.is_due[lane] = T::mask(is_due);
        stock.give_back_in(self.tasks[at].place_and_demand(lane, durations).1, lane);
        for follower in 0..self.tasks[at].followers[0].len() {
            self.meet(self.tasks[at].followers[0][follower] as usize, lane, durations);
        }
    }

    /// One event that a task waits for has come. With the last, it joins its queue.
    #[inline(always)]
    fn meet(&mut self, task: usize, lane: usize, durations: Durations<T>) {
        let unmet = &mut self.unmet[task][lane];
        *unmet = unmet.minus(T::of(1));
        let (is_ready, place) = (*unmet == T::ZERO, self.tasks[task].place_and_demand(lane, durations).0);
        let queue = &mut self.queues[place.queue as usize];
        queue.ready[lane] |= u64::from(is_ready) << place.bit;
        queue.head[lane] = queue.tasks[queue.ready[lane].trailing_zeros() as usize];
        queue.waiting += u32::from(is_ready);
    }
}

impl Task {
    #[inline(always)]
    fn place_and_demand<T: Step>(&self, lane: usize, (durations, rows): Durations<T>) -> (Place, usize) {
        match (self.place_if_skipped, self.activity) {
            (Some(place), Some(j)) if durations[rows[j as usize]][lane] == T::ZERO => (place, NO_DEMAND),
            _ => (self.place, self.demand as usize),
        }
    }
}
