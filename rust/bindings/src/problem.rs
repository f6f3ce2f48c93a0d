//! A project whose modes, people and mitigations are still to be chosen, and the call that chooses them.

use ccbm_core::calendar::Calendar;
use ccbm_core::evaluate::Freedom;
use ccbm_core::exact::Limits;
use ccbm_core::objective::{Allowance, Goal};
use ccbm_core::problem::{self, Candidate, Pacing, Requirement, Solution, TeamMode};
use ccbm_core::solve::{self, Failure, Faults, Settings, WarmStart};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::control::Control;
use crate::convert::{self, CalendarData, GoalData, LearningData, PolicyData, ProjectData};
use crate::{Found, Infeasible};

pyo3::create_exception!(
    _core,
    Unstaffed,
    pyo3::exceptions::PyException,
    "No people can do an activity together. Its argument is the position of that."
);

type Paces = Vec<(u32, f64)>;
type RequirementData = (Vec<(usize, usize, Paces, f64)>, u32, u32);
type TeamModeData = (Vec<(f64, usize)>, usize, Vec<RequirementData>, bool);
type Holds = Vec<Vec<(usize, u32)>>;
type StartData = (PolicyData, Vec<Vec<usize>>, Holds, Vec<bool>, Vec<u8>);
type SolutionData = (PolicyData, Vec<usize>, Holds, Vec<bool>);

#[derive(FromPyObject)]
pub struct SearchData {
    effort: f64,
    is_warm: bool,
    is_forecast: bool,
    is_enough: Option<Faults>,
    learning: Option<LearningData>,
    most_episodes: Option<u64>,
    proof: Option<(usize, Option<u64>)>,
    hint: Option<PolicyData>,
}

#[pyclass(frozen, module = "ccbm._core")]
pub struct Problem(problem::Problem);

#[pymethods]
impl Problem {
    #[new]
    fn new(
        py: Python<'_>,
        data: ProjectData,
        team: Option<Vec<Vec<TeamModeData>>>,
        most_steps: u32,
    ) -> PyResult<Self> {
        let modes =
            team.map(|all| all.into_iter().map(|modes| modes.into_iter().map(team_mode).collect()).collect());
        py.detach(|| {
            let problem = problem::Problem::new(convert::parts(data, most_steps)?, modes);
            problem.map(Problem).map_err(PyValueError::new_err)
        })
    }

    fn has_one_calendar(&self) -> bool {
        self.0.has_one_calendar()
    }

    fn complete(&self, start: StartData, control: PyRef<Control>) -> PyResult<SolutionData> {
        let start = self.warm_start(start)?;
        let solution = control.run(control.py(), |c| solve::complete(&self.0, &start, c))?;
        Ok(self.solution_data(solution.map_err(raised)?))
    }

    /// `time` has the allowance, the step from which work is stranded, and the steps of a unit.
    #[expect(clippy::type_complexity)]
    fn solve(
        &self,
        goal: GoalData,
        time: (Option<(f32, f32, u32, u32)>, Option<u32>, f64),
        start: StartData,
        search: SearchData,
        seed: u64,
        control: PyRef<Control>,
    ) -> PyResult<(SolutionData, Vec<(&'static str, Found)>, Option<f64>, Faults)> {
        let allowance = time.0.map(|(sigma, median, origin, held)| Allowance { sigma, median, origin, held });
        let goal = Goal { allowance, never: time.1, steps_a_unit: time.2, ..convert::goal(goal) };
        let settings = Settings {
            effort: search.effort,
            is_warm: search.is_warm,
            is_forecast: search.is_forecast,
            is_enough: search.is_enough,
            seed,
            learning: search.learning.map(|learning| convert::settings(learning, search.most_episodes)),
            proof: search.proof.map(|(scenarios, work)| Limits { scenarios, work }),
            hint: search.hint.map(|hint| convert::earlier_policy(&self.0.project, hint, &[])).transpose()?,
        };
        let start = self.warm_start(start)?;
        let solved = control
            .run(control.py(), |c| solve::solve(&self.0, goal, &start, &settings, c))?
            .map_err(raised)?;
        let phases = solved.phases.into_iter().map(|(name, found)| (name, found.into())).collect();
        Ok((self.solution_data(solved.solution), phases, solved.due_cost, solved.faults))
    }
}

impl Problem {
    fn warm_start(&self, (mut policy, modes, holds, bought, freedoms): StartData) -> PyResult<WarmStart> {
        let (problem, count) = (&self.0, self.0.project.size());
        let is_known = |(options, all): (&Vec<usize>, &Vec<TeamMode>)| {
            !options.is_empty() && options.iter().all(|&mode| mode < all.len())
        };
        if ![modes.len(), freedoms.len()].iter().all(|length| [0, count].contains(length))
            || !modes.iter().zip(&problem.modes).all(is_known)
            || bought.len() > problem.project.prices.offers.len()
        {
            return Err(PyValueError::new_err(
                "the start refers to something that the project does not have",
            ));
        }
        policy.1 = vec![0; count];
        let freedoms = freedoms
            .into_iter()
            .map(|at| [Freedom::Free, Freedom::Kept, Freedom::Fixed][usize::from(at.min(2))]);
        let policy = convert::earlier_policy(&problem.project, policy, &[])?;
        Ok(WarmStart { policy, modes, holds, bought, freedoms: freedoms.collect() })
    }

    fn solution_data(&self, Solution { assignments, bought, policy }: Solution) -> SolutionData {
        let holds =
            assignments.iter().enumerate().map(|(j, assignment)| self.0.holds(j, assignment)).collect();
        (
            convert::policy_data(policy),
            assignments.iter().map(|assignment| assignment.mode).collect(),
            holds,
            bought,
        )
    }
}

fn team_mode((paced, calendar, requirements, is_effort): TeamModeData) -> TeamMode {
    let requirement = |(candidates, units, grain): RequirementData| {
        let candidates = candidates.into_iter().map(|(band, calendar, paces, rate)| Candidate {
            band,
            calendar,
            paces,
            rate,
        });
        Requirement { candidates: candidates.collect(), units, grain }
    };
    TeamMode { paced, calendar, requirements: requirements.into_iter().map(requirement).collect(), is_effort }
}

fn raised(failure: Failure) -> PyErr {
    match failure {
        Failure::Unstaffed(activity) => Unstaffed::new_err(activity),
        Failure::OverBudget(fault) => Infeasible::new_err(fault.proved),
        Failure::Invalid(fault) => PyValueError::new_err(fault),
    }
}

/// The working time of some people within the first of some calendars, or `None` if in the long run they
/// have none. Each person has a calendar, and a share of the full pace from each of some steps on.
#[pyfunction]
pub fn working_time(
    calendars: Vec<CalendarData>,
    people: Vec<(usize, Paces)>,
    is_effort: bool,
) -> PyResult<Option<CalendarData>> {
    let calendars: Result<Vec<Calendar>, _> = calendars.into_iter().map(convert::calendar).collect();
    let calendars = calendars.map_err(PyValueError::new_err)?;
    let mut named = people.iter().map(|person| person.0).chain([0]);
    if named.any(|at| at >= calendars.len()) {
        return Err(PyValueError::new_err("a person has a calendar that is not given"));
    }
    let mut pacing = Pacing::default();
    pacing.begin(0, is_effort);
    people.into_iter().for_each(|(calendar, shares)| pacing.add(calendar, shares.into_iter()));
    let found = pacing.calendar(&calendars);
    Ok(found.map(|calendar| {
        (calendar.periods_before(calendar.span()).collect(), calendar.span(), calendar.cycle())
    }))
}
