//! Complete factors, by the multifrontal method on dense kernels.
//!
//! `structure` orders the unknowns and groups them into fronts. `numeric`
//! factors the scaled matrix in either precision, and `solve` applies the result.

mod assembly;
mod blind_spots;
mod constraints;
mod export;
mod forecast;
mod front;
mod lists;
mod numeric;
mod pivoting;
mod schedule;
mod solve;
mod strips;
mod structure;
mod supernodes;

pub use forecast::Forecast;
pub(crate) use structure::Structure;

use super::export::Flat;
use super::{Budget, CYCLES_OF_WORK, Failure, Job, Tally};
use crate::analysis::{Scaling, Symmetry};
use crate::kernels::dense::Entry;
use crate::parallel::{Team, lock};
use crate::scalar::Stored;
use crate::{CsrMatrix, Direction, Ordering, Scalar};
use assembly::Source;
use numeric::Numeric;
use solve::Fronts;
use std::sync::{Arc, Mutex};
use supernodes::Front;

/// Where other factors may do better, delayed pivots may add this many times the forecast work.
const MOST_DELAY: f64 = 3.0;

/// Whether the matrix is positive definite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Definiteness {
    Unknown,
    /// Any pivot that a definite matrix could have is taken.
    Likely,
    /// Any other is replaced, for CG.
    Required,
}

/// The settings of complete factors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Complete {
    pub symmetry: Symmetry,
    pub definiteness: Definiteness,
    /// Half the memory and about half the time, for a few more iterations.
    pub single: bool,
    /// Whether rows are permuted to bring large entries to the diagonal, which ends any symmetry.
    pub matching: bool,
    /// The best one unless given.
    pub ordering: Option<Ordering>,
    /// Whether nested dissection is left to METIS, as in the paper.
    pub metis: bool,
    pub direction: Direction,
}

impl Complete {
    /// In double precision, in the best order.
    pub fn plain(symmetry: Symmetry) -> Self {
        let (definiteness, direction) = (Definiteness::Unknown, Direction::Forward);
        Self {
            symmetry,
            definiteness,
            single: false,
            matching: false,
            ordering: None,
            metis: false,
            direction,
        }
    }

    /// For a matrix of the library's own making, as part of factors that may have to be `definite`.
    pub(super) fn of_part(hermitian: bool, definite: bool) -> Self {
        let plain = Self::plain(if hermitian { Symmetry::Hermitian } else { Symmetry::None });
        let definiteness = if definite { Definiteness::Required } else { Definiteness::Unknown };
        Self { definiteness, matching: !hermitian, ..plain }
    }

    fn has_structure_of(&self, other: &Self) -> bool {
        *self == Self { single: self.single, definiteness: self.definiteness, ..*other }
    }
}

/// Keeps the last analysis of one matrix, so that a forecast and its factors share it.
#[derive(Default)]
pub(crate) struct Analyses(Mutex<Option<Arc<Structure>>>);

impl Analyses {
    pub fn of<T: Scalar>(
        &self,
        a: &CsrMatrix<T>,
        settings: &Complete,
        job: Job,
    ) -> Result<Arc<Structure>, Failure> {
        let known = lock(&self.0).take().filter(|known| known.settings.has_structure_of(settings));
        let structure = known.map_or_else(|| Structure::new(a, settings, job).map(Arc::new), Ok)?;
        *lock(&self.0) = Some(structure.clone());
        Ok(structure)
    }

    pub fn clear(&self) {
        lock(&self.0).take();
    }
}

pub(crate) struct Direct<T: Scalar> {
    pub structure: Arc<Structure>,
    /// By places in the order.
    scaling: Scaling,
    fronts: Precision<T>,
    pub tally: Tally,
}

enum Precision<T: Scalar> {
    Single(Fronts<T::Single>),
    Double(Fronts<T::Double>),
}

/// Evaluates `$body` for whichever precision `$fronts` holds.
macro_rules! either {
    ($precision:expr, $fronts:ident => $body:expr) => {
        match $precision {
            Precision::Single($fronts) => $body,
            Precision::Double($fronts) => $body,
        }
    };
}

impl<T: Scalar> Direct<T> {
    /// Keeps the analysis of `earlier` as long as the pattern stays within its factors.
    pub fn new(
        a: &CsrMatrix<T>,
        settings: &Complete,
        job: Job,
        earlier: Option<&Self>,
    ) -> Result<Self, Failure> {
        let same_kind = |earlier: &&Self| earlier.structure.settings.has_structure_of(settings);
        if let Some(Self { structure, .. }) = earlier.filter(same_kind) {
            match Self::factor(a, structure.clone(), settings, job, true) {
                Err(Failure::Stale) => {}
                result => return result,
            }
        }
        let structure = job.analyses.of(a, settings, job)?;
        let ordering_time = structure.ordering_time;
        let direct = Self::factor(a, structure, settings, job, false)?;
        Ok(Self { tally: Tally { ordering_time, ..direct.tally }, ..direct })
    }

    /// For any matrix but the caller's.
    pub(super) fn of_own(a: &CsrMatrix<T>, settings: &Complete, job: Job) -> Result<Self, Failure> {
        Self::factor(a, Arc::new(Structure::new(a, settings, job)?), settings, job, false)
    }

    fn factor(
        a: &CsrMatrix<T>,
        structure: Arc<Structure>,
        settings: &Complete,
        Job { team, budget, .. }: Job,
        inherited: bool,
    ) -> Result<Self, Failure> {
        let forecast = structure.forecast(a);
        let mut budget = budget.less(forecast.bytes(settings.single), 0)?;
        let is_bounded = inherited
            || settings.symmetry == Symmetry::None && !settings.matching
            || settings.single;
        budget.work =
            if is_bounded { (MOST_DELAY * structure.cycles + 1e8) as usize } else { usize::MAX };
        structure.list_rows(team);
        let transposed = (structure.symmetry == Symmetry::None).then(|| a.transposed_by(team));
        let scaling = match (structure.matching_scales(), &transposed) {
            (Some(scaling), _) => scaling.clone().with_unit_rows(a),
            (None, Some(transposed)) => Scaling::equilibrated(team, a, transposed),
            (None, None) => Scaling::symmetric(team, a),
        };
        let scaling = scaling.select(structure.order(0), structure.order(1));
        let source = Source {
            structure: &structure,
            a,
            transposed: transposed.as_ref(),
            scaling: &scaling,
            definiteness: settings.definiteness,
            has_resort: settings.single
                && forecast.double_bytes - forecast.single_bytes <= budget.bytes,
        };
        let fronts = match settings.single {
            true => fronts(team, &source, budget).map(Precision::Single),
            false => fronts(team, &source, budget).map(Precision::Double),
        };
        let fronts = fronts.map_err(|failure| match failure {
            Failure::Work => Failure::Stale,
            other => other,
        })?;
        let work = (forecast.cycles / CYCLES_OF_WORK) as usize;
        let tally = Tally { work, ..either!(&fronts, fronts => tally(&structure, fronts)) };
        Ok(Self { structure, scaling, fronts, tally })
    }

    pub fn scratch_len(&self) -> usize {
        either!(&self.fronts, fronts => fronts.scratch_len())
    }

    pub fn apply(&self, team: &Team, adjoint: bool, r: &[T], x: &mut [T], scratch: &mut [T]) {
        let layout = (&*self.structure, &self.scaling);
        either!(&self.fronts, fronts => fronts.solve(team, layout, adjoint, (r, x), scratch));
    }

    pub(super) fn flatten(&self) -> Flat<T> {
        either!(&self.fronts, fronts => export::flatten(&self.structure, &self.scaling, fronts))
    }
}

fn fronts<T: Scalar, F: Entry + Stored<T>>(
    team: &Team,
    source: &Source<T>,
    budget: Budget,
) -> Result<Fronts<F>, Failure> {
    let parts = Numeric::factor(team, source, &source.structure.schedule, budget)?;
    Ok(Fronts::new(source.structure, parts))
}

fn tally<F: Entry>(structure: &Structure, fronts: &Fronts<F>) -> Tally {
    let shapes = fronts.parts.iter().flat_map(|part| &part.shapes);
    let of_front = |(front, shape): (&Front, &numeric::Shape)| {
        let rest = front.rest + shape.candidates - shape.eliminated;
        let factored = Front { pivots: shape.eliminated, rest, ..*front };
        let indices = 8 * front.rest as usize + 26 * front.pivots as usize + 64;
        let nnz = 2 * factored.entries() as usize - factored.pivots as usize;
        Tally { nnz, bytes: indices, ..Tally::default() }
    };
    let of_part = |part: &numeric::Part<F>| Tally {
        bytes: size_of_val(&part.entries[..]) + size_of_val(&part.inverses[..]),
        replaced_pivots: part.replaced,
        ..Tally::default()
    };
    structure.fronts.iter().zip(shapes).map(of_front).chain(fronts.parts.iter().map(of_part)).sum()
}
