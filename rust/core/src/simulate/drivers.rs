//! What made an activity start as late as it did. Chains are traced back along these.

use super::Network;
use crate::policy::Policy;
use crate::project::{Link, Project};

/// One run of a policy. `time(activity, is_start)` is the start or the finish of an activity, on the axis.
pub struct Run<'a, F> {
    pub project: &'a Project,
    pub policy: &'a Policy,
    pub network: &'a Network,
    pub time: F,
}

impl<F: Fn(usize, bool) -> u32> Run<'_, F> {
    /// Adds those that `j` waits for in the network, and that alone would have made it start as late as it did.
    pub fn push_drivers(&self, j: usize, duration: u32, found: &mut Vec<usize>) {
        let Run { project, policy, network, time } = self;
        let (mut start, mode) = (time(j, true), policy.modes[j]);
        let arcs = || network.arcs_into(project, j, duration);
        let event = |link: &Link| time(link.predecessor, link.from_start);
        if project.nodes[j].track.is_some() && project.nodes[j].start_is_read {
            // Its start may have waited for fair weather, so what counts is when it was ready.
            let stated = (project.activities[j].earliest_start, project.activities[j].earliest_finish);
            let ready = |bounds| project.drawn_span(j, mode, bounds, duration).0;
            start = arcs()
                .map(|link| ready(project.bounds_of(&link, event(&link))))
                .fold(ready(stated), u32::max);
        }
        let drives = |link: &Link| {
            let holds_finish = link.to_finish && project.after_lag(link, event(link)) == time(j, false);
            holds_finish && duration < project.mode(j, mode).shape.likely()
                || project.drives(link, (event(link), start), (mode, duration), policy.priority)
        };
        found.extend(arcs().filter(drives).map(|link| link.predecessor));
    }
}
