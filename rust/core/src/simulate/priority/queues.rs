//! Dispatching that looks only at work that can start.
//!
//! A *task* is an activity, or a delay that stands for a lag or an earliest start. Tasks are numbered by their
//! place in the order, with the delays last. Ready tasks with the same demands stand in a queue, of which only
//! the head can be next. In each round, vector instructions find every lane's first head that fits. That lane
//! starts it, and a lane without one moves on to its next finish. So two rounds for each task complete all lanes.

use super::queue::Queue;
use super::stock::{NO_DEMAND, Stock};
use super::wheel::Wheel;
use super::{Durations, GROUP, Group, Rules};
use crate::lanes::{LANES, Row, Step, kernel};
use crate::project::{Project, Times, positions};

/// The cost of a task, and what each kind of demand adds to that. The unit is the time that a scan takes
/// to look at one activity in 16-bit lanes.
const COST_OF_A_TASK: (f64, f64) = (130.0, 1.2);
const MOST_WHEEL_STEPS: u32 = 1 << 15;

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

#[derive(Clone)]
#[repr(align(64))]
struct Task<T> {
    /// How many of the events that it waits for are to come. Once it runs, the next task in its slot of the wheel.
    unmet: Group<T>,
    start: Group<T>,
    /// Until it starts, its duration.
    finish: Group<T>,
    /// Its queue and its place there: where it happens, and where it does not and so needs nothing.
    places: [(u32, u16); 2],
    /// A bit for each lane in which it does not happen.
    skipped: u16,
    /// Those that wait for its finish, and then those that wait for its start, as bounds in `Queues::followers`.
    followers: [u32; 3],
    /// The events that it waits for in all.
    events: T,
    /// Whether its finish can be held back, or something waits for its start.
    is_unusual: bool,
}

impl<T> Task<T> {
    #[inline(always)]
    fn place(&self, lane: usize) -> (usize, usize) {
        let (queue, place) = self.places[usize::from(self.skipped >> lane & 1)];
        (queue as usize, place.into())
    }
}

#[derive(Clone)]
pub struct Queues<T> {
    tasks: Vec<Task<T>>,
    followers: Vec<u32>,
    /// The steps of each delay.
    delays: Vec<u32>,
    queues: Vec<Queue<T>>,
    /// By kind of demand: the queue that its tasks join.
    queue_of: Vec<Option<usize>>,
    wheel: Wheel<T>,
}

impl<T: Step> Queues<T> {
    pub fn new(project: &Project) -> Self {
        let wheel = Wheel::new(longest_task(project));
        Queues { tasks: vec![], followers: vec![], delays: vec![], queues: vec![], queue_of: vec![], wheel }
    }

    pub fn run(
        &mut self,
        project: &Project,
        rules: Rules,
        (durations, rows): Durations<T>,
        stock: &Stock<T>,
        times: &mut Times<T>,
    ) -> Row<T> {
        let (order, position, mut end) = (rules.1, &positions(rules.1), Row::ZERO);
        self.make_tasks(project, rules, position, stock);
        let finish_bound = |tasks: &[Task<T>], at: usize, lane: usize| {
            let Some(&j) = order.get(at) else { return T::ZERO };
            let bounds = project.nodes[j].other_links.iter().map(|link| {
                let before = &tasks[position[link.predecessor]];
                project
                    .bounds_of(link, (if link.from_start { before.start } else { before.finish })[lane].get())
                    .1
            });
            T::of(bounds.fold(project.activities[j].earliest_finish, u32::max))
        };
        for lanes in (0..LANES).step_by(GROUP).map(|first| first..first + GROUP) {
            for (task, &j) in self.tasks.iter_mut().zip(order) {
                task.finish.copy_from_slice(&durations[rows[j]][lanes.clone()]);
                if task.places[0] != task.places[1] {
                    task.skipped = (0..GROUP).map(|l| u16::from(task.finish[l] == T::ZERO) << l).sum();
                }
            }
            for (task, &steps) in self.tasks[order.len()..].iter_mut().zip(&self.delays) {
                task.finish = [T::of(steps); GROUP];
            }
            let Queues { tasks, followers, queues, wheel, .. } = self;
            let free = &mut stock.full().iter().map(|&units| [units; GROUP]).collect::<Vec<_>>();
            end[lanes.clone()].copy_from_slice(&kernel!(run_group(
                tasks,
                followers,
                queues,
                wheel,
                free,
                finish_bound
            )));
            for (task, &j) in self.tasks.iter().zip(order) {
                times.starts[j][lanes.clone()].copy_from_slice(&task.start);
                times.finishes[j][lanes.clone()].copy_from_slice(&task.finish);
            }
        }
        end
    }

    fn make_tasks(
        &mut self,
        project: &Project,
        (modes, order, waits): Rules,
        position: &[usize],
        stock: &Stock<T>,
    ) {
        self.tasks.clear();
        (self.delays, self.queues, self.queue_of) = (vec![], vec![], vec![None; stock.kinds()]);
        for &j in order {
            let demand = stock.kind_of(project.nodes[j].first_mode + modes[j]);
            let at = self.add_task(stock, demand);
            self.tasks[at].is_unusual = project.nodes[j].finish_is_held;
            if project.may_be_skipped(j) && demand != NO_DEMAND {
                self.tasks[at].places[1] = self.join(stock, NO_DEMAND, at);
            }
        }
        // (the awaited task, whether its start, the task that waits).
        let mut links: Vec<_> = waits
            .iter()
            .map(|wait| (position[wait.awaited], wait.for_start, position[wait.waiter]))
            .collect();
        for (at, &j) in order.iter().enumerate() {
            let node = &project.nodes[j];
            links.extend(node.plain_predecessors.iter().map(|&i| (position[i as usize], false, at)));
            let lags = node.other_links.iter().map(|link| (Some(link), project.wait_after(link, modes[j])));
            for (link, steps) in lags.chain([(None, project.release(j, modes[j]))]) {
                let mut waiter = at;
                if steps > 0 {
                    waiter = self.add_task(stock, NO_DEMAND);
                    self.delays.push(steps);
                    links.push((waiter, false, at));
                }
                links.extend(link.map(|link| (position[link.predecessor], link.from_start, waiter)));
            }
        }
        links.sort_unstable();
        self.followers = links.iter().map(|link| link.2 as u32).collect();
        links.iter().for_each(|link| self.tasks[link.2].events = self.tasks[link.2].events.plus(T::of(1)));
        let mut first = 0;
        for leaving in links.chunk_by(|a, b| a.0 == b.0) {
            let (task, finishes) = (&mut self.tasks[leaving[0].0], leaving.partition_point(|link| !link.1));
            task.followers = [0, finishes, leaving.len()].map(|count| (first + count) as u32);
            task.is_unusual |= finishes < leaving.len();
            first += leaving.len();
        }
    }

    fn add_task(&mut self, stock: &Stock<T>, demand: usize) -> usize {
        let (at, zeros) = (self.tasks.len(), [T::ZERO; GROUP]);
        let places = [self.join(stock, demand, at); 2];
        self.tasks.push(Task {
            unmet: zeros,
            start: zeros,
            finish: zeros,
            places,
            skipped: 0,
            followers: [0; 3],
            events: T::ZERO,
            is_unusual: false,
        });
        at
    }

    fn join(&mut self, stock: &Stock<T>, demand: usize, task: usize) -> (u32, u16) {
        let queue = self.queue_of[demand].filter(|&at| !self.queues[at].is_full()).unwrap_or_else(|| {
            self.queues.push(Queue::new(stock.needs(demand).to_vec()));
            self.queues.len() - 1
        });
        self.queue_of[demand] = Some(queue);
        (queue as u32, self.queues[queue].join(task) as u16)
    }
}

/// The ends of one group. `finish_bound` gives the earliest finish of a task in a lane.
#[inline(always)]
fn run_group<T: Step>(
    tasks: &mut [Task<T>],
    followers: &[u32],
    queues: &mut [Queue<T>],
    wheel: &mut Wheel<T>,
    free: &mut [Group<T>],
    finish_bound: impl Fn(&[Task<T>], usize, usize) -> T,
) -> Group<T> {
    for at in 0..tasks.len() {
        tasks[at].unmet = [tasks[at].events.max(T::of(1)); GROUP];
        if tasks[at].events == T::ZERO {
            (0..GROUP).for_each(|lane| meet(tasks, queues, &[at as u32], lane));
        }
    }
    // A finish that is due now must come before any start.
    let (mut now, mut is_due) = ([T::ZERO; GROUP], [T::ZERO; GROUP]);
    for _ in 0..2 * tasks.len() {
        let next = first_that_fit(queues, free);
        let mut starting = 0;
        for l in 0..GROUP {
            starting |= u32::from(next[l] | is_due[l] != T::MAX) << l;
        }
        for lane in lanes_of(starting) {
            let at = next[lane].get() as usize;
            let (queue, place) = tasks[at].place(lane);
            queues[queue].remove_head(lane, place);
            for need in &queues[queue].needs {
                need.take(&mut free[need.word][lane], T::MAX);
            }
            let mut finish = now[lane].plus(tasks[at].finish[lane]);
            if tasks[at].is_unusual {
                finish = finish.max(finish_bound(tasks, at, lane));
                let [_, first, last] = tasks[at].followers;
                meet(tasks, queues, &followers[first as usize..last as usize], lane);
            }
            let task = &mut tasks[at];
            (task.start[lane], task.finish[lane]) = (now[lane], finish);
            task.unmet[lane] = wheel.add(lane, next[lane], finish);
            is_due[lane] = T::mask(finish == now[lane]);
        }
        for lane in lanes_of(!starting & u32::MAX >> (32 - GROUP)) {
            let at = wheel.take(lane, &mut now[lane], |at| tasks[at].unmet[lane]);
            let task = &tasks[at];
            is_due[lane] = T::mask(task.unmet[lane] != T::MAX);
            for need in &queues[task.place(lane).0].needs {
                need.give_back(&mut free[need.word][lane], T::MAX);
            }
            let [first, last, _] = task.followers;
            meet(tasks, queues, &followers[first as usize..last as usize], lane);
        }
    }
    now
}

/// In each lane, the first of the heads whose needs can be met, or `T::MAX`.
#[inline(always)]
fn first_that_fit<T: Step>(queues: &[Queue<T>], free: &[Group<T>]) -> Group<T> {
    let mut first = [T::MAX; GROUP];
    for queue in queues {
        let mut head = queue.head;
        for need in &queue.needs {
            let free = &free[need.word];
            for l in 0..GROUP {
                head[l] = head[l] | T::mask(!need.is_met_by(free[l]));
            }
        }
        for l in 0..GROUP {
            first[l] = first[l].min(head[l]);
        }
    }
    first
}

/// An event that some tasks wait for has come in one lane. Those for which it is the last are ready.
#[inline(always)]
fn meet<T: Step>(tasks: &mut [Task<T>], queues: &mut [Queue<T>], waiters: &[u32], lane: usize) {
    for &at in waiters {
        let task = &mut tasks[at as usize];
        task.unmet[lane] = task.unmet[lane].minus(T::of(1));
        let (queue, place) = task.place(lane);
        queues[queue].add_if(task.unmet[lane] == T::ZERO, lane, T::narrow(at), place);
    }
}

#[inline(always)]
fn lanes_of(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then_some(bits.trailing_zeros() as usize % GROUP);
        bits &= bits.wrapping_sub(1);
        lane
    })
}
