//! The structural rank: a largest matching, by phases of depth-first searches with a look ahead
//! (Pothen and Fan, 1990).

use crate::sparse::NONE;
use crate::{CsrMatrix, Scalar};

impl<T: Scalar> CsrMatrix<'_, T> {
    /// The most nonzeros that share no row and no column: a bound on the rank for any values.
    pub fn structural_rank(&self) -> usize {
        let mut search = Search {
            a: self,
            row_of: vec![NONE; self.cols()],
            looked: vec![0; self.rows()],
            visited: vec![0; self.cols()],
            path: Vec::new(),
        };
        let mut free: Vec<u32> = (0..self.rows() as u32).collect();
        for phase in 1.. {
            let before = free.len();
            free.retain(|&row| !search.augment(row, phase));
            if free.len() == before {
                break;
            }
        }
        self.rows() - free.len()
    }
}

struct Search<'a, T: Scalar> {
    a: &'a CsrMatrix<'a, T>,
    row_of: Vec<u32>,
    /// How many of each row's columns are known to be taken.
    looked: Vec<u32>,
    /// The last phase that went through each column.
    visited: Vec<u32>,
    /// Each row on the path, how many of its columns were tried, and the latest of them.
    path: Vec<(u32, usize, u32)>,
}

impl<T: Scalar> Search<'_, T> {
    fn augment(&mut self, start: u32, phase: u32) -> bool {
        self.path.clear();
        self.path.push((start, 0, NONE));
        while let Some((row, tried, col)) = self.path.last_mut() {
            let cols = self.a.row_slices(*row as usize).0;
            let looked = &mut self.looked[*row as usize];
            while let Some(&candidate) = cols.get(*looked as usize) {
                *looked += 1;
                if self.row_of[candidate as usize] == NONE {
                    *col = candidate;
                    self.path.iter().for_each(|&(row, _, col)| self.row_of[col as usize] = row);
                    return true;
                }
            }
            if *tried == cols.len() {
                self.path.pop();
                continue;
            }
            // Phases scan in turn from either end, or they would all wander down the same paths.
            *col = cols[if phase % 2 == 1 { *tried } else { cols.len() - 1 - *tried }];
            *tried += 1;
            let col = *col as usize;
            if std::mem::replace(&mut self.visited[col], phase) != phase {
                self.path.push((self.row_of[col], 0, NONE));
            }
        }
        false
    }
}
