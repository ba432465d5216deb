//! How much memory this process may use.

use std::fs;
use std::path::Path;

/// The machine's memory, or its cgroup's limit if that is lower.
pub(crate) fn memory() -> Option<usize> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limit = cgroup_limit(Path::new("/sys/fs/cgroup"), &groups).unwrap_or(u64::MAX);
    limit.min(system.total_memory()).try_into().ok().filter(|&bytes| bytes > 0)
}

/// The lowest limit from the process's own group up to the root, in cgroup v1 or v2.
fn cgroup_limit(root: &Path, groups: &str) -> Option<u64> {
    let limits = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        // Above `memory.high` the kernel slows the process to a crawl, so it counts as a limit.
        let (mount, files): (_, &[_]) = match controllers {
            "" => (root.to_owned(), &["memory.max", "memory.high"]),
            // Controllers that share a hierarchy are mounted under all their names, or under each.
            _ if controllers.split(',').any(|name| name == "memory") => {
                let mounts = [root.join(controllers), root.join("memory")];
                (mounts.into_iter().find(|mount| mount.exists())?, &["memory.limit_in_bytes"])
            }
            _ => return None,
        };
        let folders = Path::new(group).ancestors().map(|group| mount.join(group));
        let files = folders.flat_map(|folder| files.iter().map(move |file| folder.join(file)));
        files.filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok()).min()
    });
    limits.min()
}

#[test]
fn the_lowest_limit_above_the_process_counts() {
    let root = tempfile::tempdir().unwrap();
    for (file, limit) in [
        ("slice/unit/memory.max", "max\n"),
        ("slice/memory.max", "2000\n"),
        ("slice/throttled/memory.high", "1500\n"),
        ("memory.max", "3000\n"),
        ("memory/memory.limit_in_bytes", "500\n"),
        ("cpu,memory/a/memory.limit_in_bytes", "400\n"),
    ] {
        let file = root.path().join(file);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, limit).unwrap();
    }
    assert_eq!(cgroup_limit(root.path(), "0::/slice/unit\n"), Some(2000));
    assert_eq!(cgroup_limit(root.path(), "0::/slice/throttled\n"), Some(1500));
    assert_eq!(cgroup_limit(root.path(), "0::/\n"), Some(3000));
    assert_eq!(cgroup_limit(root.path(), "5:cpu:/a\n4:memory:/docker/abc\n"), Some(500));
    assert_eq!(cgroup_limit(root.path(), "4:cpu,memory:/a\n"), Some(400));
    assert_eq!(cgroup_limit(root.path(), "4:memory,pids:/a\n"), Some(500));
    assert_eq!(cgroup_limit(root.path(), ""), None);
}
