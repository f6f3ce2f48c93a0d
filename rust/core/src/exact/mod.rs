use crate::{budgets::Budgets, control::Control, policy::*, project::Project};
pub struct Limits {
    pub scenarios: usize,
    pub work: Option<u64>,
}
pub fn exact(
    _: &Project,
    _: &Budgets,
    _: Goal,
    start: &Policy,
    _: Limits,
    _: u64,
    _: &Control,
) -> Result<Found, &'static str> {
    Ok(Found { policy: start.clone(), ..Found::default() })
}
