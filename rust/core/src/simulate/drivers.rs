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
    /// Adds the activities that alone would have made `j` start as late as it did.
    pub fn push_drivers(&self, j: usize, duration: u32, found: &mut Vec<usize>) {
        let Run { project, policy, network, time } = self;
        let (start, before) = (time(j, true), found.len());
        let drives = |link: &Link| {
            let event = time(link.predecessor, link.from_start);
            project.drives(link, (event, start), (policy.modes[j], duration), policy.priority)
        };
        found.extend(network.arcs_into(project, j).filter(drives).map(|link| link.predecessor));
        if policy.priority && found.len() == before {
            let freed =
                |&i: &usize| i != j && time(i, false) == start && policy.share_a_resource(project, i, j);
            found.extend((0..project.size()).filter(freed));
        }
    }
}
