//! The options, defined once for every language.

use crate::{Error, memory};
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
        /// Starts with the cheapest plan likely to work, and climbs to stronger ones.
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
        /// ILUFF that defers unsafe pivots to further levels. The most dependable.
        Multilevel = "multilevel",
        /// The factored approximate inverse Z D W (Algorithm 2).
        Fapinv = "fapinv",
        /// Incomplete LU on the pattern of A, as a baseline.
        Ilu0 = "ilu0",
        /// No preconditioner.
        None = "none",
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
        /// Nested dissection by METIS, as in the paper.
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
    ];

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
        let counts = [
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
