//! A greedy order: eliminate next what makes about the least fill.
//!
//! An eliminated node becomes an element, which stands for the clique of its neighbours. Degrees are
//! bounded as by Amestoy, Davis and Duff (1996), and turned into the mean fill of Rothberg and
//! Eisenstat (1998). Nodes of the halo count as neighbours but are never eliminated.

use super::Graph;
use crate::memory;
use crate::sparse::NONE;

/// `cancelled` is asked after so many pivots.
const CHECK_EVERY: usize = 1024;

/// The first `interior` nodes of a symmetric graph without loops, in order; nothing if cancelled.
pub(super) fn minimum_degree(
    graph: Graph,
    weights: &[u32],
    interior: usize,
    cancelled: &dyn Fn() -> bool,
) -> Option<Vec<u32>> {
    let mut quotient = Quotient::new(graph, weights, interior);
    for step in 1.. {
        let Some(pivot) = quotient.queue.pop() else { break };
        quotient.eliminate(pivot);
        if step % CHECK_EVERY == 0 && cancelled() {
            return None;
        }
    }
    Some(quotient.order)
}

/// A variable, or the element that it has become.
#[derive(Clone, Copy)]
struct Node {
    /// Its list: a variable's elements and then its variables, or an element's variables.
    start: usize,
    len: u32,
    elements: u32,
    /// The unknowns in a variable, negated while it is in the new element; 0 for all else.
    weight: i32,
    /// A bound on the weight of a variable's neighbours, or the weight of an element.
    degree: u32,
    /// 0 for an absorbed element. From `stamp` on: the weight outside the new element, plus that.
    mark: u64,
}

impl Node {
    fn list(&self) -> std::ops::Range<usize> {
        self.start..self.start + self.len as usize
    }
}

struct Quotient {
    nodes: Vec<Node>,
    lists: Vec<u32>,
    interior: u32,
    queue: Queue,
    /// Variables that were merged form a ring, and are eliminated together.
    ring: Vec<u32>,
    order: Vec<u32>,
    /// The weight of all variables.
    remaining: u32,
    stamp: u64,
    /// The new element's variables in the interior, each with a hash of its list.
    hashed: Vec<(u32, u32)>,
    buckets: Vec<u32>,
    chain: Vec<u32>,
}

impl Quotient {
    fn new(graph: Graph, weights: &[u32], interior: usize) -> Self {
        let nodes = memory::collected((0..graph.len()).map(|i| Node {
            start: graph.offsets[i],
            len: graph.around(i as u32).len() as u32,
            elements: 0,
            weight: weights[i] as i32,
            degree: graph.around(i as u32).iter().map(|&j| weights[j as usize]).sum(),
            mark: 1,
        }));
        let remaining = weights.iter().sum();
        let mut queue = Queue::new(interior, remaining);
        for (i, node) in (0..interior as u32).zip(&nodes).rev() {
            queue.push(i, priority(node.degree, 0, node.weight as u32));
        }
        let mut lists = graph.neighbours.into_owned();
        lists.reserve(lists.len());
        Self {
            nodes,
            lists,
            interior: interior as u32,
            queue,
            ring: (0..interior as u32).collect(),
            order: memory::reserved(interior),
            remaining,
            stamp: 2,
            hashed: Vec::new(),
            buckets: Vec::new(),
            chain: Vec::new(),
        }
    }

    fn eliminate(&mut self, pivot: u32) {
        self.emit(pivot);
        let members = self.form_element(pivot);
        self.weigh_elements(members.clone());
        self.hashed.clear();
        members.clone().for_each(|p| self.prune(self.lists[p], pivot));
        self.stamp += 1 << 32;
        self.merge_twins();
        self.finish_element(pivot, members);
    }

    /// Appends a variable, and those merged with it, to the order.
    fn emit(&mut self, variable: u32) {
        let mut member = variable;
        loop {
            self.order.push(member);
            member = self.ring[member as usize];
            if member == variable {
                break;
            }
        }
        self.remaining -= std::mem::take(&mut self.nodes[variable as usize].weight).unsigned_abs();
    }

    /// Lists the pivot's neighbours, and absorbs its elements. Returns where the list is.
    fn form_element(&mut self, pivot: u32) -> std::ops::Range<usize> {
        let (first, own) = (self.lists.len(), self.nodes[pivot as usize]);
        let variables = own.start + own.elements as usize;
        for p in own.start..=variables {
            let source = if p < variables {
                let element = &mut self.nodes[self.lists[p] as usize];
                if std::mem::take(&mut element.mark) == 0 { 0..0 } else { element.list() }
            } else {
                variables..own.list().end
            };
            for q in source {
                let variable = self.lists[q];
                let weight = &mut self.nodes[variable as usize].weight;
                if *weight > 0 {
                    *weight = -*weight;
                    self.lists.push(variable);
                    if variable < self.interior {
                        self.queue.remove(variable);
                    }
                }
            }
        }
        first..self.lists.len()
    }

    /// Marks each element that meets the new one with its weight outside that.
    fn weigh_elements(&mut self, members: std::ops::Range<usize>) {
        for &member in &self.lists[members] {
            let Node { start, elements, weight, .. } = self.nodes[member as usize];
            for &element in &self.lists[start..start + elements as usize] {
                let element = &mut self.nodes[element as usize];
                if element.mark != 0 {
                    let whole = self.stamp + u64::from(element.degree);
                    let before = if element.mark >= self.stamp { element.mark } else { whole };
                    element.mark = before - u64::from(weight.unsigned_abs());
                }
            }
        }
    }

    /// Rewrites a member's list without what the new element covers, and bounds its degree outside.
    #[inline]
    fn prune(&mut self, member: u32, pivot: u32) {
        let own = self.nodes[member as usize];
        let list = &mut self.lists[own.list()];
        let (mut kept, mut outside, mut hash) = (0, 0, 0u32);
        for p in 0..own.elements as usize {
            let element = list[p];
            let mark = &mut self.nodes[element as usize].mark;
            if *mark > self.stamp {
                outside += *mark - self.stamp;
                (list[kept], hash) = (element, hash.wrapping_add(element));
                kept += 1;
            } else {
                *mark = 0;
            }
        }
        let elements = kept;
        for p in own.elements as usize..list.len() {
            let variable = list[p];
            let weight = self.nodes[variable as usize].weight;
            if weight > 0 {
                outside += weight as u64;
                (list[kept], hash) = (variable, hash.wrapping_add(variable));
                kept += 1;
            }
        }
        if kept == 0 && member < self.interior {
            return self.emit(member);
        }
        // The pivot or one of its elements has left the list, so there is room.
        list[kept] = list[elements];
        list[elements] = pivot;
        let node = &mut self.nodes[member as usize];
        (node.len, node.elements) = (kept as u32 + 1, elements as u32 + 1);
        node.degree = outside.min(node.degree.into()) as u32;
        if member < self.interior {
            self.hashed.push((member, hash));
        }
    }

    /// Merges the members that have the same list.
    fn merge_twins(&mut self) {
        let size = (2 * self.hashed.len()).next_power_of_two();
        self.buckets.clear();
        self.buckets.resize(size, NONE);
        self.chain.resize(self.hashed.len(), NONE);
        'members: for place in 0..self.hashed.len() {
            let (member, hash) = self.hashed[place];
            let bucket = hash as usize & (size - 1);
            let mut earlier = self.buckets[bucket];
            while let Some(&(other, other_hash)) = self.hashed.get(earlier as usize) {
                if other_hash == hash && self.have_same_list(member, other) {
                    let weight = std::mem::take(&mut self.nodes[member as usize].weight);
                    self.nodes[other as usize].weight += weight;
                    self.ring.swap(member as usize, other as usize);
                    continue 'members;
                }
                earlier = self.chain[earlier as usize];
            }
            self.chain[place] = std::mem::replace(&mut self.buckets[bucket], place as u32);
        }
    }

    fn have_same_list(&mut self, one: u32, other: u32) -> bool {
        let (one, other) = (self.nodes[one as usize], self.nodes[other as usize]);
        if (one.len, one.elements) != (other.len, other.elements) {
            return false;
        }
        let seen = self.stamp;
        self.stamp += 1;
        self.lists[one.list()].iter().for_each(|&j| self.nodes[j as usize].mark = seen);
        self.lists[other.list()].iter().all(|&j| self.nodes[j as usize].mark == seen)
    }

    /// Keeps the members that are left, and queues them again.
    fn finish_element(&mut self, pivot: u32, members: std::ops::Range<usize>) {
        let weight_of = |&j: &u32| self.nodes[j as usize].weight.unsigned_abs();
        let total: u32 = self.lists[members.clone()].iter().map(weight_of).sum();
        let mut end = members.start;
        for p in members.clone() {
            let member = self.lists[p];
            let node = &mut self.nodes[member as usize];
            if node.weight == 0 {
                continue;
            }
            node.weight = -node.weight;
            let weight = node.weight as u32;
            node.degree = (node.degree + total).min(self.remaining) - weight;
            if member < self.interior {
                self.queue.push(member, priority(node.degree, total - weight, weight));
            }
            self.lists[end] = member;
            end += 1;
        }
        self.lists.truncate(end);
        let node = &mut self.nodes[pivot as usize];
        (node.start, node.len, node.degree) = (members.start, (end - members.start) as u32, total);
    }
}

/// Grows with the fill for each of `weight` unknowns, of whose `degree` neighbours `joined` form a
/// clique already. It is at most twice the degree.
#[inline]
fn priority(degree: u32, joined: u32, weight: u32) -> u32 {
    let fill = (degree - joined) as f32 * (degree as f32 + joined as f32);
    (2.0 * (fill / weight as f32).sqrt()) as u32
}

/// Variables in a list for each priority, the latest first.
struct Queue {
    heads: Vec<u32>,
    links: Vec<Link>,
    lowest: usize,
    len: usize,
}

#[derive(Clone, Copy)]
struct Link {
    previous: u32,
    next: u32,
    priority: u32,
}

impl Queue {
    fn new(variables: usize, total_weight: u32) -> Self {
        let links = memory::filled(variables, Link { previous: NONE, next: NONE, priority: 0 });
        Self { heads: vec![NONE; total_weight.min(64) as usize], links, lowest: 0, len: 0 }
    }

    #[inline]
    fn push(&mut self, variable: u32, priority: u32) {
        if priority as usize >= self.heads.len() {
            self.heads.resize(priority as usize + 1, NONE);
        }
        let next = std::mem::replace(&mut self.heads[priority as usize], variable);
        self.links[variable as usize] = Link { previous: NONE, next, priority };
        if let Some(next) = self.links.get_mut(next as usize) {
            next.previous = variable;
        }
        self.lowest = self.lowest.min(priority as usize);
        self.len += 1;
    }

    #[inline]
    fn remove(&mut self, variable: u32) {
        let Link { previous, next, priority } = self.links[variable as usize];
        match self.links.get_mut(previous as usize) {
            Some(link) => link.next = next,
            None => self.heads[priority as usize] = next,
        }
        if let Some(link) = self.links.get_mut(next as usize) {
            link.previous = previous;
        }
        self.len -= 1;
    }

    fn pop(&mut self) -> Option<u32> {
        if self.len == 0 {
            return None;
        }
        self.lowest += self.heads[self.lowest..].iter().position(|&head| head != NONE)?;
        let variable = self.heads[self.lowest];
        self.remove(variable);
        Some(variable)
    }
}
