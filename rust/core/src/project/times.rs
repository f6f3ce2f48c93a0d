//! The rules of `timing`, applied to a block of scenarios at once. A test holds the two together.

use super::{Clock, Link, Project};
use crate::calendar::Edge;
use crate::lanes::{LANES, Row, Step, kernel};
use crate::scenarios::{LostDays, Seed};

/// The start and finish of every activity in a block, each on that activity's clock. A start is kept
/// only where something reads it.
#[derive(Clone)]
pub struct Times<T> {
    pub starts: Vec<Row<T>>,
    pub finishes: Vec<Row<T>>,
    /// No day is lost until a block is entered.
    pub lost_days: LostDays<T>,
    keeps_starts: bool,
    /// Whether only finishes count, which saves a look at each activity.
    is_simple: bool,
}

impl<T: Step> Times<T> {
    pub fn new(project: &Project) -> Self {
        let reads_starts = project.nodes.iter().any(|node| node.start_is_read);
        let starts = vec![Row::ZERO; if reads_starts { project.size() } else { 0 }];
        let finishes = vec![Row::ZERO; project.size()];
        let is_simple = project.is_simple() && !project.has_weather();
        Times { starts, finishes, lost_days: LostDays::new(project), keeps_starts: false, is_simple }
    }

    pub fn with_starts(project: &Project) -> Self {
        let rows = vec![Row::ZERO; project.size()];
        Times {
            starts: rows.clone(),
            finishes: rows,
            lost_days: LostDays::new(project),
            keeps_starts: true,
            is_simple: false,
        }
    }

    /// Takes the weather of a block of a `ScenarioSet`, for the activities that are placed from now on.
    #[inline(always)]
    pub fn enter_block(&mut self, project: &Project, block: &[Row<T>]) {
        if project.has_weather() {
            self.lost_days.choose(block.last().and_then(Seed::from_row), None);
        }
    }

    /// The latest finish of some activities, on the axis. It is quickest if they are sorted by clock.
    #[inline(always)]
    pub fn latest(&self, project: &Project, activities: &[u32]) -> Row<T> {
        self.latest_on(Clock::AXIS, project, activities)
    }

    /// Runs an activity that waits for the finish of `waits_for`, and for its other links.
    #[inline(always)]
    pub fn place(
        &mut self,
        project: &Project,
        activity: usize,
        mode: usize,
        waits_for: &[u32],
        duration: &Row<T>,
    ) {
        let mut time = if self.is_simple {
            self.latest_as_counted(waits_for)
        } else {
            let node = &project.nodes[activity];
            let time = self.latest_on(node.clock, project, waits_for);
            if node.track.is_some() {
                return self.place_in_weather(project, activity, mode, &time, duration);
            } else if !node.has_plain_start || node.is_off_its_clock {
                return self.place_from(project, activity, mode, time, duration);
            }
            if node.start_is_read || self.keeps_starts {
                self.starts[activity] = time;
            }
            time
        };
        time.add(duration);
        self.finishes[activity] = time;
    }

    /// The same for an activity that may not happen. Where it does not, only its links hold it back.
    #[inline(never)]
    pub fn place_if_needed(
        &mut self,
        project: &Project,
        activity: usize,
        mode: usize,
        waits_for: &[u32],
        duration: &Row<T>,
    ) {
        kernel!({
            let (mut start, mut finish) = (None, Row::ZERO);
            // The second round finds the times of the first, which are those by its links alone.
            for waits_for in [&project.nodes[activity].plain_predecessors[..], waits_for] {
                (start, finish) = (self.starts.get(activity).copied(), self.finishes[activity]);
                self.place(project, activity, mode, waits_for, duration);
            }
            take_if_idle(&mut self.finishes[activity], &finish, duration);
            if let Some(start) = start {
                take_if_idle(&mut self.starts[activity], &start, duration);
            }
        })
    }

    /// The working steps that an activity lasts from a start on its clock, with the days that it loses.
    #[inline(always)]
    pub fn with_weather(
        &mut self,
        project: &Project,
        activity: usize,
        start: &Row<T>,
        work: &Row<T>,
    ) -> Row<T> {
        let node = &project.nodes[activity];
        let Some(track) = node.track else { return *work };
        let (mut start, clock) = (*start, Clock::of(project, project.activities[activity].calendar));
        project.convert(&mut start, (node.clock, Edge::Start, clock));
        self.lost_days.stretch(project, track, &start, work)
    }

    /// Those before its first fair step. A link from its start counts from there.
    pub fn wait_for_weather(
        &mut self,
        project: &Project,
        activity: usize,
        start: &Row<T>,
        work: &Row<T>,
    ) -> Row<T> {
        let first_step = Row(work.map(|steps| steps.min(T::of(1))));
        let lasting = self.with_weather(project, activity, start, &first_step);
        Row(std::array::from_fn(|l| lasting[l].minus(first_step[l])))
    }

    /// The bounds that its links and its own earliest times put on an activity's start and, if any, finish.
    #[inline(always)]
    pub fn bounds(&self, project: &Project, activity: usize) -> (Row<T>, Option<Row<T>>) {
        let node = &project.nodes[activity];
        let mut start = self.latest_on(node.clock, project, &node.plain_predecessors);
        if node.has_plain_start {
            return (start, None);
        }
        let finish = self.hold_back(project, activity, &mut start);
        (start, finish.any().then_some(finish))
    }

    /// Under a priority policy, when links let an activity start. It is "never" until that is known.
    #[inline(always)]
    pub fn ready(&self, project: &Project, activity: usize, mode: usize) -> Row<T> {
        let node = &project.nodes[activity];
        let mut ready = self.latest_as_counted(&node.plain_predecessors);
        if !node.has_plain_start {
            ready.raise(&Row::splat(T::of(project.release(activity, mode))));
            for link in &node.other_links {
                let (event, wait) = (self.event(link), T::of(project.wait_after(link, mode)));
                (0..LANES).for_each(|l| ready[l] = ready[l].max(event[l].capped_plus(wait)));
            }
        }
        ready
    }

    /// Under a priority policy, how long an activity lasts if it starts `now`: it may lose days to the
    /// weather, and its finish may have to wait.
    #[inline(always)]
    pub fn lasting(&mut self, project: &Project, activity: usize, now: &Row<T>, work: &Row<T>) -> Row<T> {
        let finish = self.hold_back(project, activity, &mut Row::ZERO.clone());
        let duration = self.with_weather(project, activity, now, work);
        Row(std::array::from_fn(|l| duration[l].max(finish[l].floored_minus(now[l]))))
    }

    /// Puts every time on the axis, for those who read single activities. They must have kept starts.
    pub fn move_to_axis(&mut self, project: &Project) {
        for (j, node) in project.nodes.iter().enumerate() {
            project.convert(&mut self.starts[j], (node.clock, Edge::Start, Clock::AXIS));
            project.convert(&mut self.finishes[j], (node.clock, Edge::Finish, Clock::AXIS));
        }
    }

    #[inline(always)]
    fn event(&self, link: &Link) -> &Row<T> {
        &(if link.from_start { &self.starts } else { &self.finishes })[link.predecessor]
    }

    #[inline(always)]
    fn latest_as_counted(&self, activities: &[u32]) -> Row<T> {
        let mut latest = Row::ZERO;
        for &i in activities {
            latest.raise(&self.finishes[i as usize]);
        }
        latest
    }

    #[inline(always)]
    fn latest_on(&self, clock: Clock, project: &Project, activities: &[u32]) -> Row<T> {
        if project.calendars.is_empty() {
            return self.latest_as_counted(activities);
        }
        // A conversion keeps the order of times, so neighbours on one clock are compared before it.
        let clock_of = |i: &u32| project.clocks[*i as usize];
        let mut latest = Row::ZERO;
        for alike in activities.chunk_by(|a, b| clock_of(a) == clock_of(b)) {
            let crossing = (clock_of(&alike[0]), Edge::Finish, clock);
            match *alike {
                [only] => project.raise(&mut latest, &self.finishes[only as usize], crossing),
                _ => project.raise(&mut latest, &self.latest_as_counted(alike), crossing),
            }
        }
        latest
    }

    /// The time that a link allows, on its successor's clock.
    #[inline(always)]
    fn allowed_by(&self, project: &Project, link: &Link) -> Row<T> {
        let (mut time, mut clock) = (*self.event(link), project.clocks[link.predecessor]);
        let mut edge = if link.from_start { Edge::Start } else { Edge::Finish };
        if link.lag != 0 {
            let (of_lag, lag) = (Clock::of(project, link.calendar), T::of(link.lag.unsigned_abs()));
            project.convert(&mut time, (clock, edge, of_lag));
            match link.lag {
                1.. => time.iter_mut().for_each(|t| *t = t.plus(lag)),
                _ => time.iter_mut().for_each(|t| *t = t.floored_minus(lag)),
            }
            (clock, edge) = (of_lag, link.lag_ends_at());
        }
        project.convert(&mut time, (clock, edge, project.clocks[link.successor]));
        time
    }

    /// Raises `start` to what all but the plain links allow, and gives the same bound on the finish.
    #[inline(always)]
    fn hold_back(&self, project: &Project, activity: usize, start: &mut Row<T>) -> Row<T> {
        let node = &project.nodes[activity];
        start.raise(&Row::splat(T::of(node.earliest.0)));
        let mut finish = Row::splat(T::of(node.earliest.1));
        for link in &node.other_links {
            let time = self.allowed_by(project, link);
            if link.to_finish { finish.raise(&time) } else { start.raise(&time) }
        }
        finish
    }

    /// The general case without weather.
    #[inline(always)]
    fn place_from(
        &mut self,
        project: &Project,
        activity: usize,
        mode: usize,
        mut start: Row<T>,
        duration: &Row<T>,
    ) {
        let mut finish = self.hold_back(project, activity, &mut start);
        span_rows(project, activity, mode, &mut start, &mut finish, duration);
        if project.nodes[activity].start_is_read || self.keeps_starts {
            self.starts[activity] = start;
        }
        self.finishes[activity] = finish;
    }

    #[inline(never)]
    fn place_in_weather(
        &mut self,
        project: &Project,
        activity: usize,
        mode: usize,
        ready: &Row<T>,
        work: &Row<T>,
    ) {
        let (node, mut start) = (&project.nodes[activity], *ready);
        kernel!({
            let mut finish = Row::ZERO;
            if !node.has_plain_start || node.is_off_its_clock {
                finish = self.hold_back(project, activity, &mut start);
                span_rows(project, activity, mode, &mut start, &mut finish, work);
            }
            let lasting = self.with_weather(project, activity, &start, work);
            finish.raise(&after(project, activity, &start, &lasting));
            if node.start_is_read {
                let wait = self.wait_for_weather(project, activity, &start, work);
                let first_done =
                    after(project, activity, &start, &Row(wait.map(|steps| steps.plus(T::of(1)))));
                (0..LANES).for_each(|l| {
                    start[l] = start[l].max(first_done[l].minus(T::of(1)) & T::mask(wait[l] != T::ZERO))
                });
            }
            if node.start_is_read || self.keeps_starts {
                self.starts[activity] = start;
            }
            self.finishes[activity] = finish;
        })
    }
}

/// Takes earlier times in the lanes that have no work.
#[inline(always)]
fn take_if_idle<T: Step>(times: &mut Row<T>, earlier: &Row<T>, work: &Row<T>) {
    for l in 0..LANES {
        times[l] = times[l].min(earlier[l] | T::mask(work[l] != T::ZERO));
    }
}

/// Turns bounds on an activity's clock into its times.
#[inline(always)]
fn span_rows<T: Step>(
    project: &Project,
    activity: usize,
    mode: usize,
    start: &mut Row<T>,
    finish: &mut Row<T>,
    duration: &Row<T>,
) {
    if project.nodes[activity].is_off_its_clock {
        return lane_by_lane(project, activity, mode, start, finish, duration);
    }
    let likely = T::of(project.mode(activity, mode).shape.likely());
    for l in 0..LANES {
        start[l] = start[l].max(finish[l].floored_minus(likely));
        finish[l] = finish[l].max(start[l].plus(duration[l]));
    }
}

/// When an activity has worked some steps from its start.
#[inline(always)]
fn after<T: Step>(project: &Project, activity: usize, start: &Row<T>, steps: &Row<T>) -> Row<T> {
    let mut finish = *start;
    match project.nodes[activity].is_off_its_clock {
        true => lane_by_lane(project, activity, 0, &mut { *start }, &mut finish, steps),
        false => finish.add(steps),
    }
    finish
}

/// Turns bounds on the axis into times.
#[inline(never)]
fn lane_by_lane<T: Step>(
    project: &Project,
    activity: usize,
    mode: usize,
    start: &mut Row<T>,
    finish: &mut Row<T>,
    duration: &Row<T>,
) {
    for l in 0..LANES {
        let times = project.drawn_span(activity, mode, (start[l].get(), finish[l].get()), duration[l].get());
        (start[l], finish[l]) = (T::narrow(times.0), T::narrow(times.1));
    }
}
