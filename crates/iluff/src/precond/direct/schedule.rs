//! Which fronts go to one thread, and which to all. No result depends on this.

use super::supernodes::Front;
use crate::sparse::NONE;
use std::ops::Range;

/// The shares of the work for each thread. More of them balance better, and leave more fronts that
/// all threads must work on together.
const SHARES: f64 = 6.0;

/// Whole subtrees that have one parent, or a single front above those.
pub(super) struct Group {
    pub fronts: Range<usize>,
    /// The groups whose roots are the children of a single front.
    pub inputs: Vec<usize>,
    pub cycles: f64,
}

pub(super) struct Schedule {
    /// In the order of their fronts.
    pub groups: Vec<Group>,
    /// The groups without inputs, the largest first, which run side by side.
    pub subtrees: Vec<usize>,
    /// The others, which run one after another.
    pub top: Vec<usize>,
    pub threads: usize,
}

impl Schedule {
    pub fn new(fronts: &[Front], threads: usize) -> Self {
        let mut below: Vec<f64> = fronts.iter().map(Front::cycles).collect();
        let total: f64 = below.iter().sum();
        let share = if threads > 1 { total / (SHARES * threads as f64) } else { f64::INFINITY };
        for (number, front) in fronts.iter().enumerate().filter(|(_, f)| f.parent != NONE) {
            below[front.parent as usize] += below[number];
        }
        let is_top = |front: u32| below.get(front as usize).is_none_or(|&cycles| cycles > share);
        let parent_of = |group: &Group| fronts[group.fronts.end - 1].parent;
        let (mut groups, mut top, mut waiting) = (Vec::<Group>::new(), Vec::new(), Vec::new());
        for (number, front) in fronts.iter().enumerate().filter(|(_, f)| is_top(f.parent)) {
            let (start, cycles) = (groups.last().map_or(0, |last| last.fronts.end), below[number]);
            let joins = |last: &&mut Group| {
                parent_of(last) == front.parent
                    && last.inputs.is_empty()
                    && last.cycles + cycles <= share
            };
            if is_top(number as u32) {
                let children =
                    waiting.iter().rev().take_while(|&&g| parent_of(&groups[g]) == number as u32);
                let inputs = waiting.split_off(waiting.len() - children.count());
                top.push(groups.len());
                waiting.push(groups.len());
                groups.push(Group { fronts: number..number + 1, inputs, cycles });
            } else if let Some(last) = groups.last_mut().filter(joins) {
                (last.fronts.end, last.cycles) = (number + 1, last.cycles + cycles);
            } else {
                waiting.push(groups.len());
                groups.push(Group { fronts: start..number + 1, inputs: Vec::new(), cycles });
            }
        }
        let mut subtrees: Vec<usize> =
            (0..groups.len()).filter(|group| top.binary_search(group).is_err()).collect();
        subtrees.sort_by(|&a, &b| groups[b].cycles.total_cmp(&groups[a].cycles));
        Self { groups, subtrees, top, threads }
    }
}
