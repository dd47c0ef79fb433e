//! The free memory of the machine and of the process's control groups, from Linux's files.

use std::path::Path;

type Read<'r> = &'r dyn Fn(&Path) -> Option<String>;

/// The names that one version of cgroups uses.
struct Version {
    /// As `/proc/self/cgroup` lists it.
    controller: &'static str,
    mount: &'static str,
    limits: &'static [&'static str],
    usage: &'static str,
    /// The keys in `memory.stat` of cached files, which count as usage but give way.
    cache: [&'static str; 2],
}

const VERSIONS: [Version; 2] = [
    Version {
        controller: "memory",
        mount: "/sys/fs/cgroup/memory",
        limits: &["memory.limit_in_bytes"],
        usage: "memory.usage_in_bytes",
        cache: ["total_inactive_file", "total_active_file"],
    },
    Version {
        controller: "",
        mount: "/sys/fs/cgroup",
        limits: &["memory.max", "memory.high"],
        usage: "memory.current",
        cache: ["inactive_file", "active_file"],
    },
];

/// Version 1 writes a number near 2^63 for no limit.
const UNLIMITED: u64 = 1 << 60;

pub(super) fn free(read: Read) -> Option<usize> {
    let meminfo = read("/proc/meminfo".as_ref()).unwrap_or_default();
    let machine = field(&meminfo, "MemAvailable:").map(|kibibytes| kibibytes.saturating_mul(1024));
    let groups = read("/proc/self/cgroup".as_ref()).unwrap_or_default();
    let rooms = VERSIONS.iter().filter_map(|version| version.least_room(&groups, read));
    usize::try_from(rooms.chain(machine).min()?).ok()
}

impl Version {
    /// Each parent's cap binds too. In a container, only the top folder may be there.
    fn least_room(&self, groups: &str, read: Read) -> Option<u64> {
        let own = groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|name| name == self.controller).then_some(path)
        })?;
        let lineage = Path::new(own.trim_start_matches('/')).ancestors();
        lineage.filter_map(|group| self.room(&Path::new(self.mount).join(group), read)).min()
    }

    fn room(&self, folder: &Path, read: Read) -> Option<u64> {
        let number = |name: &str| read(&folder.join(name))?.trim().parse::<u64>().ok();
        let limits = self.limits.iter().filter_map(|name| number(name));
        let limit = limits.min().filter(|&limit| limit < UNLIMITED)?;
        let stat = read(&folder.join("memory.stat")).unwrap_or_default();
        let cache = self.cache.iter().filter_map(|key| field(&stat, key)).sum();
        Some(limit.saturating_sub(number(self.usage).unwrap_or(0).saturating_sub(cache)))
    }
}

/// The number after `key`, which starts a line.
fn field(text: &str, key: &str) -> Option<u64> {
    let mut lines = text.lines().map(str::split_whitespace);
    lines.find_map(|mut words| {
        words.next().filter(|&word| word == key).and(words.next())?.parse().ok()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn free_with(groups: &str, files: &[(&str, &str)]) -> Option<usize> {
        free(&|path| match path.to_str()? {
            "/proc/meminfo" => Some("MemTotal: 900 kB\nMemAvailable:   100 kB\n".into()),
            "/proc/self/cgroup" => Some(groups.into()),
            _ => {
                let name = path.strip_prefix("/sys/fs/cgroup").ok()?;
                files.iter().find(|file| name == Path::new(file.0)).map(|file| file.1.into())
            }
        })
    }

    #[test]
    fn the_machine_counts_where_no_group_has_a_cap() {
        let files = [("memory/memory.limit_in_bytes", "9223372036854771712\n")];
        assert_eq!(free_with("4:memory:/\n0::/\n", &files), Some(102_400));
    }

    #[test]
    fn a_parents_cap_counts_less_what_is_used_and_no_cache() {
        let files = [
            ("job/step/memory.max", "max\n"),
            ("job/memory.max", "5000\n"),
            ("job/memory.current", "3000\n"),
            ("job/memory.stat", "anon 1000\ninactive_file 1500\nactive_file 500\n"),
        ];
        assert_eq!(free_with("0::/job/step\n", &files), Some(4000));
    }

    #[test]
    fn a_container_sees_its_first_version_group_at_the_top() {
        let files =
            [("memory/memory.limit_in_bytes", "7000\n"), ("memory/memory.usage_in_bytes", "500\n")];
        assert_eq!(free_with("5:cpu:/other\n4:memory:/docker/abc\n", &files), Some(6500));
    }
}
