//! A project whose people are still to be chosen.

use ccbm_core::budgets::Budgets;
use ccbm_core::calendar::Calendar;
use ccbm_core::search::staffing::{self, Candidate, Need, Task, Team, Way, Wishes};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::control::Control;
use crate::convert::{self, CalendarData, GoalData, ProjectData};
use crate::{Found, Infeasible};

pyo3::create_exception!(
    _core,
    Unstaffed,
    pyo3::exceptions::PyException,
    "No people can do an activity together. Its argument is the position of that."
);

type NeedData = (Vec<(usize, usize, usize)>, u32, u32);
type WayData = (Vec<usize>, usize, Vec<NeedData>);
type Holds = Vec<Vec<(usize, u32)>>;

#[derive(FromPyObject)]
pub struct TeamData {
    project: ProjectData,
    ways: Vec<Vec<WayData>>,
    never: u32,
    most_steps: u32,
}

/// The best policy on the lots, the way of each activity, and the (lot, units) that it holds.
#[pyfunction]
pub fn staff(
    data: TeamData,
    goal: GoalData,
    wishes: (Vec<usize>, Vec<usize>, Holds, bool),
    effort: f64,
    seed: u64,
    control: PyRef<Control>,
) -> PyResult<(Found, Vec<usize>, Holds)> {
    let project = control.py().detach(|| convert::project(data.project, data.most_steps))?.on_the_axis();
    let need = |(candidates, units, grain): NeedData| {
        let candidates =
            candidates.into_iter().map(|(lot, calendar, pace)| Candidate { lot, calendar, pace });
        Need { candidates: candidates.collect(), units, grain }
    };
    let way = |(modes, calendar, needs): WayData| Way {
        modes,
        calendar,
        needs: needs.into_iter().map(need).collect(),
    };
    let ways = data.ways.into_iter().map(|ways| ways.into_iter().map(way).collect());
    let team = Team { ways: ways.collect(), never: data.never };
    let wishes = Wishes { order: wishes.0, ways: wishes.1, holds: wishes.2, relieves: wishes.3 };
    let is_known = |(way, ways): (&usize, &Vec<Way>)| *way < ways.len();
    if !team.suits(&project)
        || ![0, project.size()].contains(&wishes.ways.len())
        || !wishes.ways.iter().zip(&team.ways).all(is_known)
        || wishes.order.iter().any(|&j| j >= project.size())
    {
        return Err(PyValueError::new_err("the team refers to something that the project does not have"));
    }
    let goal = convert::goal(goal);
    let staffed = control.run(control.py(), |c| {
        let budgets = Budgets::settle(&project, c).map_err(|fault| Infeasible::new_err(fault.proved))?;
        let task =
            Task { project: &project, team: &team, budgets: &budgets, goal, wishes: &wishes, effort, seed };
        staffing::staff(&task, c).map_err(Unstaffed::new_err)
    })??;
    Ok((staffed.found.into(), staffed.ways, staffed.holds))
}

/// When all these calendars work, or `None` if in the long run they never do.
#[pyfunction]
pub fn shared_calendar(calendars: Vec<CalendarData>) -> PyResult<Option<CalendarData>> {
    let calendars: Result<Vec<_>, _> = calendars.into_iter().map(convert::calendar).collect();
    let shared = Calendar::shared(&calendars.map_err(PyValueError::new_err)?.iter().collect::<Vec<_>>());
    Ok(shared.map(|own| (own.periods_before(own.span()).collect(), own.span(), own.cycle())))
}
