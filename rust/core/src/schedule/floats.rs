//! The baseline, its floats, its chain and its feeding buffers.

use super::{Schedule, hand_off};
use crate::policy::{Handoff, Policy};
use crate::project::{Link, Project, Slack};
use crate::simulate::drivers::Run;
use crate::simulate::{Network, run_once};

/// A policy run on the likely durations. Floats are working steps of the activity's own calendar.
#[derive(Clone, Debug)]
pub struct Baseline {
    pub schedule: Schedule,
    pub total_floats: Vec<u32>,
    /// Whether it has no total float, or drives the start of a critical activity. A pause in that one's
    /// calendar can give it float, but it is what the chain waits for all the same.
    pub critical: Vec<bool>,
    /// The free float of what is not critical and leads into the critical chain or the end.
    pub feeding_buffers: Vec<u32>,
    /// The link or handoff by which each activity would first delay another. `None` is the project's end.
    pub tightest: Vec<Option<Link>>,
    /// The activities that alone would have made each one start as late as it does.
    pub drivers: Vec<Vec<usize>>,
}

pub fn baseline(project: &Project, policy: &Policy) -> Baseline {
    let durations = project.likely(&policy.modes);
    let (starts, finishes) = run_once(project, policy, &durations);
    let schedule = Schedule { starts, finishes };
    let network = if policy.priority {
        as_dispatched(project, policy, &schedule)
    } else {
        Network::new(project, policy)
    };
    let by_priority = policy.priority.then_some(&policy.modes[..]);
    let slack = Slack { project, starts: &schedule.starts, durations: &durations, by_priority };
    let time = |j: usize, is_start| if is_start { schedule.starts[j] } else { schedule.finishes[j] };
    let run = Run { project, policy, network: &network, time };

    let (count, end) = (project.size(), i64::from(schedule.length()));
    // The latest (start, finish) that keep the end, and those that delay no successor.
    let (mut late, mut free) = (vec![(end, end); count], vec![(end, end); count]);
    let (mut leads_on, mut feeds_chain, mut critical) =
        (vec![false; count], vec![false; count], vec![false; count]);
    let (mut total_floats, mut feeding_buffers) = (vec![0; count], vec![0; count]);
    let (mut tightest, mut drivers) = (vec![None; count], vec![vec![]; count]);
    for &j in network.order.iter().rev() {
        total_floats[j] = slack.float(j, late[j]);
        critical[j] |= total_floats[j] == 0;
        if !critical[j] && (feeds_chain[j] || !leads_on[j]) {
            feeding_buffers[j] = slack.float(j, free[j]);
        }
        run.push_drivers(j, durations[j], &mut drivers[j]);
        for link in network.arcs_into(project, j, durations[j]) {
            let (i, room) = (link.predecessor, slack.float(link.predecessor, free[link.predecessor]));
            for (limits, delay) in [(&mut late[i], total_floats[j]), (&mut free[i], 0)] {
                let limit = if link.from_start { &mut limits.0 } else { &mut limits.1 };
                *limit = slack.latest_event(&link, delay).min(*limit);
            }
            if slack.float(i, free[i]) < room {
                tightest[i] = Some(link);
            }
            leads_on[i] |= !link.from_start;
            feeds_chain[i] |= critical[j];
        }
        if critical[j] && !policy.priority {
            drivers[j].iter().for_each(|&i| critical[i] = true);
        }
    }
    Baseline { schedule, total_floats, critical, feeding_buffers, tightest, drivers }
}

/// Who waits for whom in the baseline of a priority policy.
fn as_dispatched(project: &Project, policy: &Policy, schedule: &Schedule) -> Network {
    let Policy { order, mut handoffs, .. } = hand_off(project, &policy.modes, &policy.order, schedule);
    handoffs.retain(|handoff| schedule.finishes[handoff.giver] <= schedule.starts[handoff.receiver]);
    let network = Network::with(project, &policy.modes, &order, &handoffs);
    for (at, &receiver) in order.iter().enumerate() {
        let just_before = |&i: &usize| schedule.finishes[i] == schedule.starts[receiver];
        if !network.waits_for(receiver).iter().any(|&i| just_before(&(i as usize))) {
            let freed = order[..at].iter().copied().filter(just_before);
            let givers = freed.filter(|&i| policy.share_a_resource(project, i, receiver));
            handoffs.extend(givers.map(|giver| Handoff { giver, receiver, resource: 0, units: 0 }));
        }
    }
    Network::with(project, &policy.modes, &order, &handoffs).with_waits(&policy.waits)
}
