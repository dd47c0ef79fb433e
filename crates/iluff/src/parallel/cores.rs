//! How many threads the process may use, and how many ranks share its machine.

use std::env;

/// What Open MPI, MPICH and Intel MPI, MVAPICH, and Cray's launchers call the ranks on this node.
const LOCAL_RANKS: [&str; 5] = [
    "OMPI_COMM_WORLD_LOCAL_SIZE",
    "MPI_LOCALNRANKS",
    "MV2_COMM_WORLD_LOCAL_SIZE",
    "PALS_LOCAL_SIZE",
    "PMI_LOCAL_SIZE",
];

/// Looks up an environment variable.
struct Environment<F>(F);

fn of_process() -> Environment<impl Fn(&str) -> Option<String>> {
    Environment(|name: &str| env::var(name).ok())
}

/// The threads that were asked for, or else the process's share, as far as a memory cap allows.
pub(crate) fn usable_threads(requested: Option<usize>) -> usize {
    requested.unwrap_or_else(default_threads).clamp(1, crate::memory::affordable_threads())
}

fn default_threads() -> usize {
    // This heeds the CPU mask and a cgroup's quota.
    let allowed = std::thread::available_parallelism().map_or(1, usize::from);
    of_process().threads(allowed, shared_cores(allowed))
}

/// The processes of this job on this machine, this one included.
pub(crate) fn local_ranks() -> usize {
    of_process().ranks()
}

impl<F: Fn(&str) -> Option<String>> Environment<F> {
    /// This process may run on `allowed` cores, and all ranks together on `shared`.
    fn threads(&self, allowed: usize, shared: usize) -> usize {
        let given = self.count("RAYON_NUM_THREADS").or_else(|| self.count("OMP_NUM_THREADS"));
        given.unwrap_or_else(|| {
            let shared = shared.min(self.count("SLURM_CPUS_ON_NODE").unwrap_or(usize::MAX));
            (shared / self.ranks()).clamp(1, allowed)
        })
    }

    fn ranks(&self) -> usize {
        LOCAL_RANKS.iter().find_map(|name| self.count(name)).or(self.slurm_tasks()).unwrap_or(1)
    }

    /// The tasks of each node are listed as in `4(x2),3`, which means 4, 4 and 3.
    fn slurm_tasks(&self) -> Option<usize> {
        let mut node: usize = self.0("SLURM_NODEID")?.parse().ok()?;
        for item in self.0("SLURM_STEP_TASKS_PER_NODE")?.split(',') {
            let (tasks, nodes) = item.trim_end_matches(')').split_once("(x").unwrap_or((item, "1"));
            match node.checked_sub(nodes.parse().ok()?) {
                Some(further) => node = further,
                None => return tasks.parse().ok().filter(|&tasks| tasks > 0),
            }
        }
        None
    }

    /// A number above 0. OpenMP allows a list, whose first item is the outermost level's.
    fn count(&self, name: &str) -> Option<usize> {
        self.0(name)?.split(',').next()?.trim().parse().ok().filter(|&count| count > 0)
    }
}

/// A mask may be one rank's own, but a quota below it is the whole job's.
#[cfg(target_os = "linux")]
fn shared_cores(allowed: usize) -> usize {
    // SAFETY: a CPU set is plain data, and its size is passed with it.
    let (in_mask, online) = unsafe {
        let mut mask = std::mem::zeroed();
        libc::sched_getaffinity(0, size_of::<libc::cpu_set_t>(), &mut mask);
        (libc::CPU_COUNT(&mask), libc::sysconf(libc::_SC_NPROCESSORS_ONLN))
    };
    if allowed < in_mask as usize { allowed } else { allowed.max(online.max(1) as usize) }
}

#[cfg(not(target_os = "linux"))]
fn shared_cores(allowed: usize) -> usize {
    allowed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rank_takes_its_share_unless_it_is_told() {
        for (variables, allowed, threads) in [
            ("", 64, 64),
            ("", 5, 5),
            ("OMP_NUM_THREADS=3,2", 64, 3),
            ("OMP_NUM_THREADS=3 RAYON_NUM_THREADS=7 MPI_LOCALNRANKS=64", 64, 7),
            ("OMP_NUM_THREADS=many RAYON_NUM_THREADS=0", 64, 64),
            ("OMPI_COMM_WORLD_LOCAL_SIZE=4", 64, 16),
            ("OMPI_COMM_WORLD_LOCAL_SIZE=4", 16, 16),
            ("OMPI_COMM_WORLD_LOCAL_SIZE=4", 1, 1),
            ("MPI_LOCALNRANKS=100", 64, 1),
            ("SLURM_STEP_TASKS_PER_NODE=4(x2),2 SLURM_NODEID=1 SLURM_CPUS_ON_NODE=8", 8, 2),
            ("SLURM_STEP_TASKS_PER_NODE=4(x2),2 SLURM_NODEID=2 SLURM_CPUS_ON_NODE=8", 8, 4),
            // A batch script is one process, whatever it has asked for.
            ("SLURM_TASKS_PER_NODE=8 SLURM_NODEID=0 SLURM_CPUS_ON_NODE=8", 8, 8),
        ] {
            let environment = Environment(|name: &str| {
                let mut pairs = variables.split(' ').filter_map(|pair| pair.split_once('='));
                pairs.find(|pair| pair.0 == name).map(|pair| pair.1.to_owned())
            });
            assert_eq!(environment.threads(allowed, 64), threads, "{variables}");
        }
    }
}
