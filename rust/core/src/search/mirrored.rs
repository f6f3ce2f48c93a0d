//! The links of a project with one calendar, in packed steps, as they look from each of its ends.
//!
//! A schedule that is read backwards is a schedule of the mirrored project. There every link is reversed,
//! starts and finishes change places, and a release date is time that must follow an activity.
//! These are the rules of `project::timing` for one hot loop, and a test in `makespan` holds the two together.

use crate::project::{Link, Project};
use crate::schedule::Schedule;

/// What holds one activity back.
#[derive(Clone, Default)]
pub struct Entry {
    pub plain: Vec<u32>,
    pub others: Vec<Link>,
    /// Its own earliest start and finish, in the real direction of time.
    release: (u32, u32),
    /// Whether it has nothing but plain links.
    pub is_plain: bool,
}

/// Times count from the status date.
pub struct Mirrored {
    /// By direction, forward first, and then by activity.
    pub entries: [Vec<Entry>; 2],
    /// The links that are not plain, as (predecessor, successor).
    pub others: Vec<(usize, usize)>,
    /// The most that release dates and lags add to a schedule.
    pub idle: u64,
}

impl Mirrored {
    /// Lags and release dates are multiplied by `scale`, as the durations are.
    pub fn new(project: &Project, scale: f32) -> Self {
        let scaled = |steps: f64| (steps * f64::from(scale)).round();
        let packed = |time: u32| scaled(time.saturating_sub(project.status).into()) as u32;
        let releases =
            project.activities.iter().map(|a| (packed(a.earliest_start), packed(a.earliest_finish)));
        let entries: Vec<Entry> = releases.map(|release| Entry { release, ..Entry::default() }).collect();
        let latest = entries.iter().map(|entry| entry.release.0.max(entry.release.1)).max().unwrap_or(0);
        let mut mirrored =
            Mirrored { entries: [entries.clone(), entries], others: vec![], idle: latest.into() };
        for (j, node) in project.nodes.iter().enumerate() {
            mirrored.entries[0][j].plain.clone_from(&node.plain_predecessors);
            node.plain_predecessors
                .iter()
                .for_each(|&i| mirrored.entries[1][i as usize].plain.push(j as u32));
        }
        for link in project.links.iter().filter(|link| !link.is_plain()) {
            let lag = match link.lag {
                // Running work goes on at once. From the far end, only a link can say so.
                Link::ONLY_ORDER if project.is_running(link.predecessor) => {
                    0i32.saturating_sub_unsigned(mirrored.entries[0][link.predecessor].release.0)
                }
                Link::ONLY_ORDER => Link::ONLY_ORDER,
                lag => scaled(lag.into()) as i32,
            };
            mirrored.add(Link { lag, ..*link });
        }
        for entry in mirrored.entries.iter_mut().flatten() {
            entry.is_plain = entry.others.is_empty() && entry.release == (0, 0);
        }
        mirrored
    }

    fn add(&mut self, link: Link) {
        let Link { predecessor, successor, from_start, to_finish, .. } = link;
        let mirrored = Link {
            predecessor: successor,
            successor: predecessor,
            from_start: to_finish,
            to_finish: from_start,
            ..link
        };
        self.entries[0][successor].others.push(link);
        self.entries[1][predecessor].others.push(mirrored);
        self.others.push((predecessor, successor));
        self.idle += link.lag.max(0) as u64;
    }
}

impl Entry {
    /// The earliest start of an activity that lasts `duration`, and the time that must follow its finish.
    #[inline(always)]
    pub fn room(&self, schedule: &Schedule, duration: u32, backward: bool) -> (u32, u32) {
        let mut start = self.plain.iter().fold(0, |time, &i| schedule.finishes[i as usize].max(time));
        if self.is_plain {
            return (start, 0);
        }
        for link in &self.others {
            let event =
                (if link.from_start { &schedule.starts } else { &schedule.finishes })[link.predecessor];
            let own = if link.to_finish { duration } else { 0 };
            start = start.max(event.saturating_add_signed(link.lag).saturating_sub(own));
        }
        let release = self.release.0.max(self.release.1.saturating_sub(duration));
        if backward { (start, release) } else { (start.max(release), 0) }
    }
}
