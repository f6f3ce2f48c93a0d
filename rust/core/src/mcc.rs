//! Monte Carlo control: Algorithms 1 to 7 of Szwarcfiter, Herer and Shtub (2023).

use crate::budgets::Budgets;
use crate::control::Control;
use crate::lanes::Step;
use crate::objective::Goal;
use crate::policy::{Found, Policy};
use crate::project::Project;
use crate::scenarios::{Dice, Purpose, Random, Seed};
use crate::schedule::{Serial, hand_off};
use crate::simulate::{Simulator, end_once};

/// No reward reaches this.
const OPTIMISTIC: f64 = 1.0;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// RL2's constant step. Without it, RL1 averages.
    pub alpha: Option<f64>,
    pub epsilon: f64,
    pub start_actions: usize,
    /// Scenarios for each reward.
    pub runs: u64,
    /// To run once every action has been tried.
    pub episodes: Option<u64>,
    pub max_episodes: Option<u64>,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            alpha: None,
            epsilon: 0.1,
            start_actions: 10,
            runs: 1000,
            episodes: None,
            max_episodes: None,
        }
    }
}

/// Algorithm 1. The result is the best episode: of two with one delivery, the one more often on time.
pub fn learn(
    project: &Project,
    budgets: &Budgets,
    goal: Goal,
    settings: Settings,
    seed: u64,
    control: &Control,
) -> Found {
    let seed = Seed::new(seed, Purpose::Learner);
    if project.fits_16_bits() {
        Agent::<u16>::new(project, budgets, goal, settings, seed).learn(control)
    } else {
        Agent::<u32>::new(project, budgets, goal, settings, seed).learn(control)
    }
}

/// 1/D with D in steps, which keeps the initial value optimistic in any unit. Deliveries of 0 and 1
/// count as a little more than 1 for the same reason.
fn reward(delivery: u32) -> f64 {
    1.0 / f64::from(delivery).max(1.1 + 0.1 * f64::from(delivery))
}

/// LS_j: every other activity comes first, at its longest.
pub fn latest_starts(project: &Project) -> Vec<f64> {
    let longest =
        |j: usize| (0..project.activities[j].modes.len()).map(|m| project.longest(j, m)).max().unwrap_or(0);
    let total: f64 = (0..project.size()).map(|j| f64::from(longest(j))).sum();
    (0..project.size()).map(|j| total - f64::from(longest(j))).collect()
}

/// The second half of Algorithm 4: start-time actions made feasible for the links, and the list by them.
pub fn activity_list(project: &Project, durations: &[u32], start_actions: &[f64]) -> (Vec<f64>, Vec<usize>) {
    let mut adjusted = vec![0.0; project.size()];
    for &j in &project.order {
        let finishes = project.nodes[j]
            .predecessors
            .iter()
            .map(|&i| adjusted[i as usize] + f64::from(durations[i as usize]));
        adjusted[j] = start_actions[j] + finishes.fold(0.0, f64::max);
    }
    let mut list = project.order.clone();
    list.sort_by(|&a, &b| adjusted[a].total_cmp(&adjusted[b])); // stable, so ties keep the links' order
    (adjusted, list)
}

/// q(j, m, t) and N for one activity, by mode and then by start-time action.
struct Values {
    values: Vec<f64>,
    visits: Vec<u32>,
}

impl Values {
    /// Algorithm 2.
    fn initialize_action_values(actions: usize) -> Self {
        Values { values: vec![OPTIMISTIC; actions], visits: vec![0; actions] }
    }

    /// Algorithm 3, and a draw from it: any action with probability epsilon, and else one of the best.
    fn choose(&self, epsilon: f64, random: &mut Random) -> usize {
        if random.chance(epsilon as f32) {
            return random.below(self.values.len());
        }
        let best = self.values.iter().fold(f64::MIN, |best, &value| if value > best { value } else { best });
        let greedy = || (0..self.values.len()).filter(|&action| self.values[action] == best);
        greedy().nth(random.below(greedy().count())).unwrap_or(0)
    }

    /// Algorithm 6 (RL1) or, with `alpha`, Algorithm 7 (RL2).
    fn update_action_values(&mut self, action: usize, reward: f64, alpha: Option<f64>) {
        self.visits[action] += 1;
        let step = alpha.unwrap_or(1.0 / f64::from(self.visits[action]));
        self.values[action] += step * (reward - self.values[action]);
    }
}

struct Agent<'a, T> {
    project: &'a Project,
    budgets: &'a Budgets,
    goal: Goal,
    settings: Settings,
    seed: Seed,
    random: Random,
    latest_starts: Vec<f64>,
    values: Vec<Values>,
    serial: Serial<'a>,
    simulator: Simulator<'a, T>,
}

impl<'a, T: Step> Agent<'a, T> {
    fn new(project: &'a Project, budgets: &'a Budgets, goal: Goal, settings: Settings, seed: Seed) -> Self {
        let actions = project.activities.iter().map(|activity| activity.modes.len() * settings.start_actions);
        Agent {
            project,
            budgets,
            goal,
            settings,
            seed,
            random: seed.random(),
            latest_starts: latest_starts(project),
            values: actions.map(Values::initialize_action_values).collect(),
            serial: Serial::new(project),
            simulator: Simulator::new(project, goal.priority, false),
        }
    }

    fn learn(mut self, control: &Control) -> Found {
        let Settings { alpha, episodes, max_episodes, start_actions, .. } = self.settings;
        let more = episodes.unwrap_or(if self.project.size() < 100 { 1000 } else { 2000 });
        let mut untried = self.project.mode_count * start_actions;
        let (mut last, most) = (u64::MAX, max_episodes.unwrap_or(u64::MAX));
        let (mut found, mut best) = (Found::default(), (u32::MAX, 0.0));
        loop {
            let actions: Vec<usize> =
                self.values.iter().map(|q| q.choose(self.settings.epsilon, &mut self.random)).collect();
            let policy = self.choose_mode_start(&actions);
            let (delivery, on_time) = self.calculate_delivery(&policy, found.evaluations);
            let reward = reward(delivery);
            for (values, &action) in self.values.iter_mut().zip(&actions) {
                untried -= usize::from(values.visits[action] == 0);
                values.update_action_values(action, reward, alpha);
            }
            found.evaluations += 1;
            found.curve.push((found.evaluations, delivery));
            if (delivery, -on_time) < best {
                (best, found.delivery, found.policy) = ((delivery, -on_time), delivery, policy);
            }
            if untried == 0 {
                last = last.min(found.evaluations + more);
            }
            control
                .report(found.evaluations as f64 / last.min(most).min(found.evaluations + more + 1) as f64);
            if found.evaluations >= last.min(most) || control.must_stop() {
                return found;
            }
        }
    }

    /// Algorithm 4, and the schedule of Algorithm 5. Modes are repaired to fit the budgets.
    fn choose_mode_start(&mut self, actions: &[usize]) -> Policy {
        let (project, choices) = (self.project, self.settings.start_actions);
        let mut modes: Vec<usize> = actions.iter().map(|action| action / choices).collect();
        self.budgets.repair(&mut modes, |_, _, _| self.random.share().into());
        let share = |action: usize| (action % choices) as f64 / (choices - 1).max(1) as f64;
        let starts: Vec<f64> =
            actions.iter().zip(&self.latest_starts).map(|(&a, latest)| share(a) * latest).collect();
        let durations = project.likely(&modes);
        let list = activity_list(project, &durations, &starts).1;
        if self.goal.priority {
            return Policy::by_priority(&modes, &list);
        }
        hand_off(project, &modes, &list, self.serial.generate(&modes, &list, &durations))
    }

    /// The D of Algorithm 5 and the share of runs that meet it, on new scenarios in each episode.
    fn calculate_delivery(&mut self, policy: &Policy, episode: u64) -> (u32, f64) {
        if !self.goal.is_sampled() {
            return (
                end_once(self.project, policy, |j, m| self.goal.fixed_duration(self.project, j, m)),
                1.0,
            );
        }
        let ends = self.simulator.ends(policy, self.seed.child(episode), self.settings.runs);
        let quantile = ends.quantile(self.goal.beta);
        (quantile.step, quantile.on_time)
    }
}
