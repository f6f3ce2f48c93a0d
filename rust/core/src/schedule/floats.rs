//! The baseline, its floats and its feeding buffers.

use super::{Schedule, hand_off};
use crate::policy::{Handoff, Policy};
use crate::project::{Link, Project};
use crate::simulate::{Network, run_once};

/// A policy run on the likely durations. Floats are working steps of the activity's own calendar.
#[derive(Clone, Debug)]
pub struct Baseline {
    pub schedule: Schedule,
    /// An activity without any is critical.
    pub total_floats: Vec<u32>,
    /// The free float of what is not critical and leads into the critical chain or the end.
    pub feeding_buffers: Vec<u32>,
}

pub fn baseline(project: &Project, policy: &Policy) -> Baseline {
    let durations = project.likely(&policy.modes);
    let (starts, finishes) = run_once(project, policy, &durations);
    let schedule = Schedule { starts, finishes };
    let network =
        if policy.priority { waits(project, policy, &schedule) } else { Network::new(project, policy) };
    let pass = Backward { project, schedule: &schedule, durations: &durations };

    let (count, end) = (project.size(), i64::from(schedule.length()));
    // The latest (start, finish) that keep the end, and those that delay no successor.
    let (mut late, mut free) = (vec![(end, end); count], vec![(end, end); count]);
    let (mut leads_on, mut feeds_chain) = (vec![false; count], vec![false; count]);
    let (mut total_floats, mut feeding_buffers) = (vec![0; count], vec![0; count]);
    for &j in network.order.iter().rev() {
        total_floats[j] = pass.float(j, late[j]);
        if total_floats[j] > 0 && (feeds_chain[j] || !leads_on[j]) {
            feeding_buffers[j] = pass.float(j, free[j]);
        }
        let plain = network.waits_for(j).iter().map(|&i| Link::plain(i as usize, j));
        for link in plain.chain(project.nodes[j].other_links.iter().copied()) {
            let i = link.predecessor;
            for (limits, delay) in [(&mut late[i], total_floats[j]), (&mut free[i], 0)] {
                let limit = if link.from_start { &mut limits.0 } else { &mut limits.1 };
                *limit = pass.latest_event(&link, policy, delay).min(*limit);
            }
            leads_on[i] |= !link.from_start;
            feeds_chain[i] |= total_floats[j] == 0;
        }
    }
    Baseline { total_floats, feeding_buffers, schedule }
}

/// Who waits for whom in the baseline of a priority policy.
fn waits(project: &Project, policy: &Policy, schedule: &Schedule) -> Network {
    let Policy { order, mut handoffs, .. } = hand_off(project, &policy.modes, &policy.order, schedule);
    handoffs.retain(|handoff| schedule.finishes[handoff.giver] <= schedule.starts[handoff.receiver]);
    let network = Network::with(project, &order, &handoffs);
    for (at, &receiver) in order.iter().enumerate() {
        let just_before = |&i: &usize| schedule.finishes[i] == schedule.starts[receiver];
        if !network.waits_for(receiver).iter().any(|&i| just_before(&(i as usize))) {
            let freed = order[..at].iter().copied().filter(just_before);
            let givers = freed.filter(|&i| policy.share_a_resource(project, i, receiver));
            handoffs.extend(givers.map(|giver| Handoff { giver, receiver, resource: 0, units: 0 }));
        }
    }
    Network::with(project, &order, &handoffs)
}

/// The forward pass's rules, turned round.
struct Backward<'a> {
    project: &'a Project,
    schedule: &'a Schedule,
    durations: &'a [u32],
}

impl Backward<'_> {
    fn worked(&self, calendar: usize, time: i64) -> i64 {
        self.project.calendar(calendar).map_or(time, |calendar| calendar.worked(as_step(time)).into())
    }

    /// The last time at which no more than `worked` steps are done.
    fn start_of(&self, calendar: usize, worked: i64) -> i64 {
        self.project.calendar(calendar).map_or(worked, |calendar| calendar.start_of(as_step(worked)).into())
    }

    /// How far an activity can slip within a latest (start, finish).
    fn float(&self, j: usize, latest: (i64, i64)) -> u32 {
        let calendar = self.project.activities[j].calendar;
        let latest = if self.durations[j] == 0 {
            self.worked(calendar, latest.0.min(latest.1))
        } else {
            (self.worked(calendar, latest.0 + 1) - 1)
                .min(self.worked(calendar, latest.1) - i64::from(self.durations[j]))
        };
        as_step(latest - self.worked(calendar, self.schedule.starts[j].into()))
    }

    /// The latest time of a link's event at its predecessor that delays the successor by at most `delay`.
    fn latest_event(&self, link: &Link, policy: &Policy, delay: u32) -> i64 {
        let j = link.successor;
        if policy.priority {
            let wait = crate::simulate::wait_after(self.project, link, policy.modes[j]);
            return i64::from(self.schedule.starts[j]) + i64::from(delay) - i64::from(wait);
        }
        let (calendar, start) = (self.project.activities[j].calendar, i64::from(self.schedule.starts[j]));
        let length = if link.to_finish { self.durations[j] } else { 0 };
        let bound = if self.durations[j] == 0 && delay == 0 {
            start
        } else {
            self.start_of(calendar, self.worked(calendar, start) + i64::from(delay) + i64::from(length))
        };
        if link.lag == 0 {
            return bound;
        }
        let worked = if link.lag > 0 {
            self.worked(link.calendar, bound)
        } else {
            (self.worked(link.calendar, bound + 1) - 1).max(0)
        };
        self.start_of(link.calendar, worked - i64::from(link.lag))
    }
}

fn as_step(time: i64) -> u32 {
    time.clamp(0, u32::MAX.into()) as u32
}
