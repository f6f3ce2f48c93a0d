//! The worked first episode of Szwarcfiter, Herer and Shtub (2023), on their radar project.

#[expect(dead_code, reason = "the generator is for other tests")]
mod common;

use ccbm_core::mcc::{activity_list, latest_starts};
use ccbm_core::project::{Activity, Link, Parts, Project};
use ccbm_core::schedule::Serial;
use common::mode;

fn radar() -> Project {
    let modes = [
        [mode([5., 7., 10.], [1, 0]), mode([3., 4., 4.], [3, 1])],
        [mode([3., 5., 8.], [4, 2]), mode([7., 9., 11.], [2, 1])],
        [mode([3., 5., 9.], [3, 1]), mode([8., 10., 11.], [2, 1])],
        [mode([3., 7., 9.], [5, 2]), mode([6., 7., 9.], [3, 2])],
        [mode([3., 4., 4.], [1, 0]), mode([2., 2., 5.], [3, 3])],
    ];
    let activities = modes.map(|modes| Activity { modes: modes.into(), ..Activity::default() }).into();
    let links = (1..4).flat_map(|j| [Link::plain(0, j), Link::plain(j, 4)]).collect();
    Project::new(Parts { activities, links, capacities: vec![11, 4], ..Parts::default() }).unwrap()
}

#[test]
fn latest_starts_are_those_of_table_6() {
    assert_eq!(latest_starts(&radar()), [36., 35., 35., 37., 41.]);
}

/// Table 7 prints 49 for the last activity, which leaves out its own action of 20.5.
#[test]
fn the_first_episode_gives_the_list_of_table_8_and_a_baseline_of_18() {
    let (project, modes) = (radar(), [1, 1, 1, 0, 0]);
    let durations = project.likely(&modes);
    let (adjusted, list) = activity_list(&project, &durations, &[0., 35., 35., 18.5, 20.5]);
    assert_eq!(adjusted, [0., 39., 39., 22.5, 69.5]);
    assert_eq!(list, [0, 3, 1, 2, 4]);
    assert_eq!(Serial::new(&project).generate(&modes, &list, &durations).length(), 18);
}
