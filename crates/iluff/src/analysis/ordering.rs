//! Orders of elimination.

use super::Graph;
use crate::{Error, Ordering, memory};

/// The nodes in the order asked for, and, if that is AMD's, about the entries of complete factors.
/// AMD and nested dissection need a symmetrized graph.
pub(crate) fn order(
    graph: &Graph,
    ordering: Ordering,
    cancelled: &dyn Fn() -> bool,
) -> Result<(Vec<u32>, Option<usize>), Error> {
    let failed = || Error::OrderingFailed(ordering);
    Ok(match ordering {
        Ordering::Rcm if !graph.neighbours.is_empty() => (reverse_cuthill_mckee(graph), None),
        Ordering::Nd if !graph.neighbours.is_empty() => {
            (super::metis::order(graph, cancelled)?, None)
        }
        Ordering::Amd if !graph.neighbours.is_empty() => {
            let (order, below) = minimum_degree(graph).ok_or_else(failed)?;
            (order, Some(2 * below + graph.len()))
        }
        _ => (memory::collected(0..graph.len() as u32), None),
    })
}

/// Hubs go last: a search through one would reach everything at once.
pub(super) fn reverse_cuthill_mckee(graph: &Graph) -> Vec<u32> {
    let hubs = graph.hubs();
    let mut open = vec![true; graph.len()];
    hubs.iter().for_each(|&hub| open[hub as usize] = false);
    let mut order = graph.level_order(0..graph.len() as u32, &mut open);
    order.reverse();
    order.extend(hubs);
    order
}

/// The graph with the signed 32-bit indices that the libraries take, if it fits with room to work.
fn signed(graph: &Graph) -> Option<(i32, Vec<i32>, Vec<i32>)> {
    i32::try_from(2 * graph.neighbours.len() + graph.len()).ok()?;
    let offsets = graph.offsets.iter().map(|&offset| offset as i32).collect();
    Some((graph.len() as i32, offsets, graph.neighbours.iter().map(|&j| j as i32).collect()))
}

/// The order, and the entries below the diagonal of complete factors.
fn minimum_degree(graph: &Graph) -> Option<(Vec<u32>, usize)> {
    let (n, mut offsets, mut neighbours) = signed(graph)?;
    // The library's debug build needs as many entries as nodes, and ignores those on the diagonal.
    if neighbours.len() < graph.len() {
        neighbours.clear();
        for node in 0..n {
            let start = neighbours.len();
            neighbours.extend(graph.around(node as u32).iter().map(|&j| j as i32).chain([node]));
            neighbours[start..].sort_unstable();
            offsets[node as usize + 1] = neighbours.len() as i32;
        }
    }
    let (order, _, info) = amd::order(n, &offsets, &neighbours, &amd::Control::default()).ok()?;
    Some((order.into_iter().map(|node| node as u32).collect(), info.lnz))
}
