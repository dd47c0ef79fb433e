//! The options, defined once for every language.

use crate::{Columns, Error, NullSpace, Scalar, memory};
use std::fmt;
use std::str::FromStr;

/// Defines an option's values together with their spellings.
macro_rules! choices {
    ($(#[$meta:meta])* $option:literal $name:ident {
        $($(#[$variant_meta:meta])* $variant:ident = $spelling:literal,)+
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name { $($(#[$variant_meta])* $variant,)+ }

        impl $name {
            /// The spelling of every value.
            pub const NAMES: &[&str] = &[$($spelling),+];
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $(Self::$variant => $spelling,)+ })
            }
        }

        impl FromStr for $name {
            type Err = Error;
            fn from_str(text: &str) -> Result<Self, Error> {
                match text.to_ascii_lowercase().as_str() {
                    $($spelling => Ok(Self::$variant),)+
                    _ => Err(Error::bad_option(
                        $option,
                        format!("'{text}' is not one of {}", Self::NAMES.join(", ")),
                    )),
                }
            }
        }
    };
}

choices! {
    /// What fills in the options that are not given.
    #[derive(Default)]
    "preset" Preset {
        /// Forecasts what each kind of preconditioner would cost, and starts with the quickest.
        #[default]
        Auto = "auto",
        /// The paper's experiments, with nothing added to the printed algorithms.
        Paper = "paper",
    }
}

choices! {
    /// The kind of preconditioner.
    "precond" Precond {
        /// One incomplete factorization L diag(pivots) U (Algorithm 3).
        Iluff = "iluff",
        /// ILUFF that defers unsafe pivots to further levels.
        Multilevel = "multilevel",
        /// The factored approximate inverse Z D W (Algorithm 2).
        Fapinv = "fapinv",
        /// Incomplete LU on the pattern of A, as a baseline.
        Ilu0 = "ilu0",
        /// No preconditioner.
        None = "none",
        /// Complete factors on dense kernels, in single precision where that is safe.
        Direct = "direct",
        /// Multigrid by smoothed aggregation, with ILUFF as its smoother.
        Multigrid = "multigrid",
    }
}

choices! {
    /// Which end of the order the factorization starts from.
    #[derive(Default)]
    "direction" Direction {
        /// From the first row to the last.
        #[default]
        Forward = "forward",
        /// From the last row to the first.
        Backward = "backward",
    }
}

choices! {
    /// How a pivot is formed.
    "pivot" Pivot {
        /// The diagonal entry of the row being formed.
        Standard = "standard",
        /// z' A z, which cannot vanish when A is positive definite.
        Definite = "definite",
    }
}

choices! {
    /// The order in which unknowns are eliminated.
    "ordering" Ordering {
        /// As given.
        Natural = "natural",
        /// Reverse Cuthill-McKee: a narrow band, which suits light factors.
        Rcm = "rcm",
        /// Approximate minimum degree: little fill, which suits heavy factors.
        Amd = "amd",
        /// Nested dissection: the least fill on a large mesh. `paper` leaves it to METIS.
        Nd = "nd",
    }
}

choices! {
    /// The Krylov method.
    "method" Method {
        /// Restarted GMRES: the most dependable, at one stored vector an iteration.
        Gmres = "gmres",
        /// BiCGSTAB: two products an iteration and little memory.
        Bicgstab = "bicgstab",
        /// Conjugate gradients, for symmetric or Hermitian positive definite matrices.
        Cg = "cg",
    }
}

choices! {
    /// What `rtol` is a share of.
    #[derive(Default)]
    "relative_to" RelativeTo {
        /// The norm of b.
        #[default]
        Rhs = "rhs",
        /// The residual of the starting guess, so that a small change from it is resolved.
        Start = "start",
    }
}

/// How to solve. `None` leaves the choice to the preset; a value that is given is never changed.
///
/// ```
/// let mut options = iluff::Options::default();
/// options.rtol = Some(1e-10);
/// options.set("memory_limit", "2G")?;
/// # Ok::<(), iluff::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// What fills in the rest.
    pub preset: Preset,
    /// The preconditioner. `paper`: ILUFF.
    pub precond: Option<Precond>,
    /// The direction of the factorization.
    pub direction: Direction,
    /// The drop tolerance; 0 drops nothing. Raising it gives sparser factors and more iterations.
    /// `paper`: 0.1.
    pub tau: Option<f64>,
    /// The pivot formula. `paper`: standard.
    pub pivot: Option<Pivot>,
    /// The ordering. `paper`: nested dissection.
    pub ordering: Option<Ordering>,
    /// The Krylov method. `paper`: GMRES.
    pub method: Option<Method>,
    /// GMRES's iterations between restarts, 50 by default. Raising it costs memory and buys
    /// steadier convergence.
    pub restart: Option<usize>,
    /// Converged means |b - A x| <= rtol |b|. `auto`: 1e-8, `paper`: 1e-10.
    pub rtol: Option<f64>,
    /// The most iterations for one right-hand side, over all attempts; 10000 by default.
    pub max_iters: Option<usize>,
    /// Threads. By default `RAYON_NUM_THREADS`, `OMP_NUM_THREADS`, or else this process's share of
    /// the cores. They never change the result for given `subdomains`.
    pub threads: Option<usize>,
    /// Parts that are factored and solved side by side. Raising it feeds more threads and costs
    /// some iterations. `auto`: from threads and size, `paper`: 1.
    pub subdomains: Option<usize>,
    /// Bytes for the factors and the workspace; by default this process's share of what is free.
    pub memory_limit: Option<usize>,
    /// The error wanted in x, over its largest entry, in each field of x. Infinity tests the residual
    /// alone. Lowering it costs iterations. `auto`: 100 times `rtol`, `paper`: infinity.
    pub xtol: Option<f64>,
    /// A norm of the residual that is small enough whatever b is; 0 by default.
    pub atol: Option<f64>,
    /// What `rtol` is a share of.
    pub relative_to: RelativeTo,
    /// The null space of a singular matrix, which is then taken out of b and x.
    pub null_space: Option<NullSpace>,
    /// Whether ILUFF's pivots make up for what is dropped. That saves iterations, but spoils it as a
    /// smoother in another program's multigrid. `auto`: where the rows are dominant.
    pub compensated: Option<bool>,
    /// A hint for multigrid: the unknowns at a node. Found from the matrix by default.
    pub block_size: Option<usize>,
    /// A hint for multigrid: vectors that the matrix nearly maps to zero, such as rigid motions.
    pub near_null_space: Option<Columns>,
    /// A hint for multigrid: a column for each axis, with a row for each node or each unknown.
    pub coordinates: Option<Columns>,
}

impl Options {
    /// The names that [`set`](Self::set) takes.
    pub const NAMES: &[&str] = &[
        "preset",
        "precond",
        "direction",
        "tau",
        "pivot",
        "ordering",
        "method",
        "restart",
        "rtol",
        "max_iters",
        "threads",
        "subdomains",
        "memory_limit",
        "xtol",
        "atol",
        "relative_to",
        "null_space",
        "compensated",
        "block_size",
    ];

    /// The names that [`set_columns`](Self::set_columns) takes.
    pub const COLUMN_NAMES: &[&str] = &["null_space", "near_null_space", "coordinates"];

    /// The defaults of a preset.
    pub fn preset(preset: Preset) -> Self {
        Self { preset, ..Self::default() }
    }

    /// Sets an option from text. A dash in the name counts as an underscore. An error leaves the
    /// options as they were.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let name = name.replace('-', "_");
        let value = value.trim();
        let refusal = |kind| Error::bad_option(&name, format!("'{value}' is not {kind}"));
        let number = || value.parse().map(Some).map_err(|_| refusal("a number"));
        let count = || value.parse().map(Some).map_err(|_| refusal("a whole number of 0 or more"));
        let mut next = self.clone();
        match name.as_str() {
            "preset" => next.preset = value.parse()?,
            "precond" => next.precond = Some(value.parse()?),
            "direction" => next.direction = value.parse()?,
            "tau" => next.tau = number()?,
            "pivot" => next.pivot = Some(value.parse()?),
            "ordering" => next.ordering = Some(value.parse()?),
            "method" => next.method = Some(value.parse()?),
            "restart" => next.restart = count()?,
            "rtol" => next.rtol = number()?,
            "max_iters" => next.max_iters = count()?,
            "threads" => next.threads = count()?,
            "subdomains" => next.subdomains = count()?,
            "xtol" => next.xtol = number()?,
            "atol" => next.atol = number()?,
            "relative_to" => next.relative_to = value.parse()?,
            "block_size" => next.block_size = count()?,
            "null_space" => {
                next.null_space = match &*value.to_ascii_lowercase() {
                    "constant" => Some(NullSpace::Constant),
                    "none" => None,
                    _ => return Err(refusal("constant or none; other vectors go in as columns")),
                }
            }
            "compensated" => {
                let flag = value.to_ascii_lowercase().parse();
                next.compensated = Some(flag.map_err(|_| refusal("true or false"))?);
            }
            "memory_limit" => {
                let bytes = parse_bytes(value).ok_or_else(|| refusal("a size such as 500M or 8G"));
                next.memory_limit = Some(bytes?);
            }
            _ => {
                let known = Self::NAMES.join(", ");
                return Err(Error::bad_option(&name, format!("unknown; the options are {known}")));
            }
        }
        next.validate()?;
        *self = next;
        Ok(())
    }

    /// Sets an option whose value is some columns. A dash in the name counts as an underscore.
    pub fn set_columns(&mut self, name: &str, columns: Columns) -> Result<(), Error> {
        match &*name.replace('-', "_") {
            "null_space" => self.null_space = Some(NullSpace::Columns(columns)),
            "near_null_space" => self.near_null_space = Some(columns),
            "coordinates" => self.coordinates = Some(columns),
            name => {
                let known = Self::COLUMN_NAMES.join(", ");
                return Err(Error::bad_option(name, format!("takes no columns; {known} do")));
            }
        }
        Ok(())
    }

    /// The error that x may have: the one given, or the preset's.
    pub fn effective_xtol(&self) -> f64 {
        self.xtol.unwrap_or(match self.preset {
            Preset::Auto => 100.0 * self.effective_rtol(),
            Preset::Paper => f64::INFINITY,
        })
    }

    /// The tolerance in force: the one given, or the preset's.
    pub fn effective_rtol(&self) -> f64 {
        self.rtol.unwrap_or(match self.preset {
            Preset::Auto => 1e-8,
            Preset::Paper => 1e-10,
        })
    }

    /// The memory limit in force, in bytes: the one given, or what the system has free now.
    pub fn effective_memory_limit(&self) -> usize {
        self.memory_limit.or_else(memory::available).unwrap_or(usize::MAX)
    }

    /// The most threads that a call takes: those given, or the default. A tight cap on the address
    /// space lowers either.
    pub fn effective_threads(&self) -> usize {
        crate::parallel::usable_threads(self.threads)
    }

    pub(crate) fn effective_restart(&self) -> usize {
        self.restart.unwrap_or(50)
    }

    pub(crate) fn effective_max_iters(&self) -> usize {
        self.max_iters.unwrap_or(10_000)
    }

    /// Checks the options that must fit a matrix of `n` unknowns.
    pub(crate) fn validate_for<T: Scalar>(&self, n: usize) -> Result<(), Error> {
        if let Some(size) = self.block_size.filter(|&size| !n.is_multiple_of(size) || size > 255) {
            let problem = format!("must be at most 255 and divide the {n} unknowns, unlike {size}");
            return Err(Error::bad_option("block_size", problem));
        }
        let null_space = match &self.null_space {
            Some(NullSpace::Columns(columns)) => Some(columns),
            _ => None,
        };
        let all = [null_space, self.near_null_space.as_ref(), self.coordinates.as_ref()];
        for (&name, columns) in Self::COLUMN_NAMES.iter().zip(all) {
            let Some((rows, columns)) = columns.map(|columns| (columns.rows(), columns)) else {
                continue;
            };
            let per_node = self.block_size.unwrap_or((n / rows).min(255));
            let problem = match name {
                _ if columns.is_complex() && !T::IS_COMPLEX => {
                    "is complex, but the matrix is real".to_owned()
                }
                "coordinates" if columns.count() > 3 => {
                    format!("has {} columns, but takes one for each axis", columns.count())
                }
                _ if rows == n => continue,
                "coordinates" if rows * per_node == n => continue,
                "coordinates" => format!(
                    "has {rows} rows, but needs one for each node or for each of the {n} unknowns"
                ),
                _ => format!("has {rows} rows, but the matrix has {n}"),
            };
            return Err(Error::bad_option(name, problem));
        }
        Ok(())
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        if let Some(tau) = self.tau.filter(|tau| !(tau.is_finite() && *tau >= 0.0)) {
            return Err(Error::bad_option(
                "tau",
                format!("must be finite and 0 or more, not {tau}"),
            ));
        }
        if let Some(rtol) = self.rtol.filter(|rtol| !(rtol.is_finite() && *rtol > 0.0)) {
            return Err(Error::bad_option(
                "rtol",
                format!("must be finite and above 0, not {rtol}"),
            ));
        }
        if let Some(xtol) = self.xtol.filter(|xtol| xtol.is_nan() || *xtol <= 0.0) {
            return Err(Error::bad_option("xtol", format!("must be above 0, or inf, not {xtol}")));
        }
        if let Some(atol) = self.atol.filter(|atol| !(atol.is_finite() && *atol >= 0.0)) {
            return Err(Error::bad_option(
                "atol",
                format!("must be finite and 0 or more, not {atol}"),
            ));
        }
        let counts = [
            ("block_size", self.block_size),
            ("restart", self.restart),
            ("threads", self.threads),
            ("subdomains", self.subdomains),
            ("memory_limit", self.memory_limit),
        ];
        match counts.iter().find(|(_, count)| *count == Some(0)) {
            Some((name, _)) => Err(Error::bad_option(name, "must be 1 or more, not 0")),
            None => Ok(()),
        }
    }
}

/// Reads `123`, `500M`, `1.5GB` or `8GiB`, in powers of 1024.
fn parse_bytes(text: &str) -> Option<usize> {
    let text = text.to_ascii_uppercase();
    let text = text.strip_suffix("IB").or(text.strip_suffix('B')).unwrap_or(&text);
    let power = text.chars().last().and_then(|unit| "KMGT".find(unit));
    let digits = if power.is_some() { &text[..text.len() - 1] } else { text };
    let unit = 1024f64.powi(power.map_or(0, |power| power as i32 + 1));
    let bytes = digits.trim().parse::<f64>().ok()? * unit;
    (bytes.is_finite() && bytes >= 0.0).then_some(bytes as usize)
}
