//! Dual values: a lower bound on the travel and the stays that a partial route has left.
//!
//! An arc's cost is its duals plus a reduced cost. Every ending pays the duals of each job left and of each cut still
//! ahead, the potentials along it cancel, and the search adds a bound on the reduced costs. That holds for any duals
//! (with none negative on a cut that may be crossed twice), so the LP's rounding errors can only weaken the bound.

use crate::routing::network::{CostedArc, Network};
use crate::solve::lp::cut::{Cut, NodeCut};
use crate::solve::work::Work;
use crate::time::Time;

#[derive(Clone, Debug, Default)]
pub(super) struct Duals {
    /// For entering and for leaving each job, the depot last.
    pub enter: Vec<Time>,
    pub leave: Vec<Time>,
    /// Paid on leaving a node and refunded on entering it.
    pub potential: Vec<Time>,
    pub cuts: Vec<CutDual<Cut>>,
    pub node_cuts: Vec<CutDual<NodeCut>>,
    /// What finding them took.
    pub work: Work,
}

#[derive(Clone, Debug)]
pub(super) struct CutDual<C> {
    pub cut: C,
    pub value: Time,
}

impl Duals {
    /// The cheapest arc into each job, and then the cheapest of what is left out of it.
    pub fn greedy(network: &Network) -> Duals {
        let problem = &network.problem;
        let mut enter = vec![Time::NEVER; problem.depot_job() + 1];
        let mut leave = enter.clone();
        for CostedArc { to, cost, .. } in network.arcs() {
            let dual = &mut enter[problem.job_of(to)];
            *dual = cost.min(*dual);
        }
        for CostedArc { from, to, cost } in network.arcs() {
            let dual = &mut leave[problem.job_of(from)];
            *dual = (cost - enter[problem.job_of(to)]).min(*dual);
        }
        for dual in enter.iter_mut().chain(&mut leave) {
            *dual = dual.finite().unwrap_or_default();
        }
        Duals { enter, leave, potential: vec![Time::ZERO; problem.depot() + 1], ..Duals::default() }
    }

    /// Lowers the duals for entering jobs until no reduced cost is negative. The total is then a bound on every route.
    pub fn make_feasible(&mut self, network: &Network, reduced_costs: &[CostedArc]) {
        let mut least = vec![Time::ZERO; self.enter.len()];
        for arc in reduced_costs {
            let least = &mut least[network.problem.job_of(arc.to)];
            *least = arc.cost.min(*least);
        }
        for (dual, least) in self.enter.iter_mut().zip(least) {
            *dual += least;
        }
    }

    /// The same duals for the mirrored network, where an arc's cost holds the stay at its other end.
    pub fn mirrored(&self, network: &Network) -> Duals {
        let mirror_potential = |(node, &potential): (usize, &Time)| -potential - network.problem.shortest_stay(node);
        let mirror_cut = |dual: &CutDual<Cut>| CutDual { cut: dual.cut.clone().reversed(), value: dual.value };
        let mut mirrored = Duals {
            enter: self.leave.clone(),
            leave: self.enter.clone(),
            potential: self.potential.iter().enumerate().map(mirror_potential).collect(),
            cuts: self.cuts.iter().map(mirror_cut).collect(),
            node_cuts: self.node_cuts.clone(),
            work: self.work,
        };
        // The arcs that entered a set of nodes now leave it. A potential on the set makes up the difference.
        for dual in &self.node_cuts {
            for node in dual.cut.nodes.iter() {
                mirrored.potential[node] += dual.value;
            }
        }
        mirrored
    }

    /// What a whole route pays at least.
    pub fn total(&self) -> Time {
        let of_cuts = self.cuts.iter().map(|dual| dual.value).chain(self.node_cuts.iter().map(|dual| dual.value));
        self.enter.iter().chain(&self.leave).copied().chain(of_cuts).sum()
    }

    /// Each arc with its reduced cost.
    pub fn reduced_costs(&self, network: &Network) -> Vec<CostedArc> {
        let problem = &network.problem;
        let mut from_outside_all = vec![Time::ZERO; problem.depot() + 1];
        for dual in &self.node_cuts {
            for node in dual.cut.nodes.iter() {
                from_outside_all[node] += dual.value;
            }
        }
        let mut arcs = Vec::new();
        for from in 0..=problem.depot() {
            let mut of_node_cuts = from_outside_all.clone();
            for dual in self.node_cuts.iter().filter(|dual| dual.cut.nodes.has(from)) {
                for node in dual.cut.nodes.iter() {
                    of_node_cuts[node] -= dual.value;
                }
            }
            let source = problem.job_of(from);
            let mut on_entering = self.enter.clone();
            for dual in self.cuts.iter().filter(|dual| dual.cut.from.has(source)) {
                for job in dual.cut.to.iter() {
                    on_entering[job] += dual.value;
                }
            }
            let on_leaving = self.leave[source] + self.potential[from];
            for to in network.targets(from) {
                let paid = on_leaving + on_entering[problem.job_of(to)] + of_node_cuts[to] - self.potential[to];
                arcs.push(CostedArc { from, to, cost: network.cost(from, to) - paid });
            }
        }
        arcs
    }

    /// Reduced-cost fixing. A route costs at least the duals and the reduced costs of its arcs, so one that ends by
    /// `cutoff` cannot afford an arc whose reduced cost is above the gap, as none is negative.
    pub fn remove_dear_arcs(&self, network: &mut Network, cutoff: Time) {
        let arcs = self.reduced_costs(network);
        let gap = cutoff - self.total();
        for arc in arcs.into_iter().filter(|arc| arc.cost > gap) {
            network.remove_arc(arc.from, arc.to);
        }
    }
}
