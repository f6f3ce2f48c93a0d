use crate::{budgets::Budgets, control::Control, policy::*, project::Project};
pub fn search(
    project: &Project,
    budgets: &Budgets,
    goal: Goal,
    _starts: &[Policy],
    _effort: f64,
    seed: u64,
    control: &Control,
) -> Found {
    let mut f = crate::mcc::learn(
        project,
        budgets,
        goal,
        crate::mcc::Settings {
            max_episodes: Some(100_000 / project.size() as u64 + 1),
            ..Default::default()
        },
        seed,
        control,
    );
    f.curve.truncate(1);
    f
}
