//! The rows that each front hands on to its parent.

use super::schedule::{Group, Schedule};
use super::structure::Structure;
use crate::analysis::Nodes;
use crate::memory;
use crate::parallel::{Spares, Team, take_front};
use std::ops::Range;

/// For each front, its later rows: their places in the order, and their slots in its parent.
#[derive(Default)]
pub(super) struct Lists {
    starts: Vec<usize>,
    pub rows: Vec<u32>,
    pub slots: Vec<u32>,
}

impl Lists {
    #[inline]
    pub fn span(&self, front: usize) -> Range<usize> {
        self.starts[front]..self.starts[front + 1]
    }

    pub fn new(team: &Team, structure: &Structure, nodes: &Nodes, order: &[u32]) -> Self {
        let mut starts = memory::reserved(structure.fronts.len() + 1);
        starts.push(0);
        structure
            .fronts
            .iter()
            .for_each(|front| starts.push(starts[starts.len() - 1] + front.rest as usize));
        let total = starts[structure.fronts.len()];
        let (mut rows, mut slots) = (memory::zeros(total), memory::zeros(total));
        let mut firsts = memory::zeros(order.len());
        order.iter().fold(0, |place, &node| {
            firsts[node as usize] = place;
            place + nodes.weights[node as usize]
        });
        let lister = Lister { structure, nodes, firsts, starts: &starts, marks: Spares::default() };
        let (mut rest, Schedule { groups, top, .. }) =
            ([&mut rows[..], &mut slots[..]], &structure.schedule);
        let mut parts: Vec<_> = (groups.iter())
            .map(|group| {
                let len = starts[group.fronts.end] - starts[group.fronts.start];
                (group, rest.each_mut().map(|rest| take_front(rest, len)))
            })
            .collect();
        team.map(parts.iter_mut(), |(group, own)| {
            if group.inputs.is_empty() {
                lister.list(group, own, &mut []);
            }
        });
        for &number in top.iter().filter(|&&number| !groups[number].inputs.is_empty()) {
            let (earlier, later) = parts.split_at_mut(number);
            lister.list(&groups[number], &mut later[0].1, earlier);
        }
        drop((parts, lister));
        Self { starts, rows, slots }
    }
}

/// The rows and the slots of a group's fronts.
type Listed<'l> = [&'l mut [u32]; 2];

struct Lister<'l> {
    structure: &'l Structure,
    nodes: &'l Nodes,
    /// The place of each node's first unknown.
    firsts: Vec<u32>,
    starts: &'l [usize],
    /// For each place: one more than the last front that met it, and its slot there.
    marks: Spares<Vec<(u32, u32)>>,
}

impl Lister<'_> {
    /// A front's later rows are those of its own nodes and of its children.
    fn list<'r>(&self, group: &Group, own: &mut Listed<'r>, earlier: &mut [(&Group, Listed<'r>)]) {
        let Self { structure, nodes, firsts, starts, .. } = self;
        let span = |group: &Group, front: usize| {
            let base = starts[group.fronts.start];
            starts[front] - base..starts[front + 1] - base
        };
        let (mut waiting, mut found) = (Vec::<(Option<usize>, usize)>::new(), Vec::new());
        for &input in &group.inputs {
            let is_root =
                |&front: &usize| structure.fronts[front].parent as usize == group.fronts.start;
            waiting.extend(
                earlier[input].0.fronts.clone().filter(is_root).map(|root| (Some(input), root)),
            );
        }
        self.marks.with(|marks| {
            if marks.is_empty() {
                *marks = memory::zeros(structure.order(1).len());
            }
            for number in group.fronts.clone() {
                let (places, stamp) = (structure.fronts[number].places(), number as u32 + 1);
                let is_child =
                    |child: &&(_, usize)| structure.fronts[child.1].parent == number as u32;
                let taken = waiting.len() - waiting.iter().rev().take_while(is_child).count();
                let mut meet = |place: u32| {
                    if place as usize >= places.end
                        && std::mem::replace(&mut marks[place as usize].0, stamp) != stamp
                    {
                        found.push(place);
                    }
                };
                for &(input, child) in &waiting[taken..] {
                    let (group, listed) =
                        input.map_or((group, &*own), |i| (earlier[i].0, &earlier[i].1));
                    listed[0][span(group, child)].iter().copied().for_each(&mut meet);
                }
                let mut place = places.start;
                while place < places.end {
                    let node = nodes.labels[structure.order(1)[place] as usize];
                    place += nodes.weights[node as usize] as usize;
                    for &other in nodes.graph.around(node) {
                        let first = firsts[other as usize];
                        if first as usize >= places.end {
                            (first..first + nodes.weights[other as usize]).for_each(&mut meet);
                        }
                    }
                }
                found.sort();
                own[0][span(group, number)].copy_from_slice(&found);
                let all = places.chain(found.drain(..).map(|place| place as usize));
                all.zip(0..).for_each(|(place, slot)| marks[place].1 = slot);
                for (input, child) in waiting.drain(taken..) {
                    let (group, [rows, slots]) = match input {
                        Some(input) => (earlier[input].0, &mut earlier[input].1),
                        None => (group, &mut *own),
                    };
                    span(group, child).for_each(|p| slots[p] = marks[rows[p] as usize].1);
                }
                waiting.push((None, number));
            }
        });
    }
}
