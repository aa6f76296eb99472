//! A folder of things that were built, which many processes share.
//!
//! An entry is a folder that is named after its key. It appears whole, by a rename, and holds a
//! checksum of its files. Locks only save work: nothing goes wrong on a disk that has none.

use std::fmt;
use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{self, Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};
use std::{env, thread};

use tempfile::TempDir;
use xxhash_rust::xxh3::Xxh3;

/// Beyond this size, the entries that were used longest ago are removed.
const MAX_BYTES: u64 = 256 << 20;
/// After this time, a build that another process has started is taken to be stuck.
const PATIENCE: Duration = Duration::from_secs(120);
/// A lock or scratch folder of this age was left by a process that has ended.
const ABANDONED: Duration = Duration::from_secs(3600);

const CHECKSUM: &str = "checksum";
const SCRATCH: &str = "scratch-";

/// A hash of all that goes into an entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Key(u128);

impl Key {
    pub(super) fn of(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        let mut hash = Xxh3::new();
        for part in parts {
            hash.update(&(part.as_ref().len() as u64).to_le_bytes());
            hash.update(part.as_ref());
        }
        Self(hash.digest128())
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

pub(super) struct Cache {
    folder: PathBuf,
    max_bytes: u64,
    /// Removes the folder of a temporary cache.
    _temporary: Option<TempDir>,
}

impl Cache {
    /// The user's cache, which is made if need be.
    pub(super) fn of_user() -> io::Result<Self> {
        let (folder, mut builder) = (folder_of_user()?, DirBuilder::new());
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(&folder)?;
        Self::at(folder, None)
    }

    /// The user's cache, if there is one.
    pub(super) fn existing() -> Option<Self> {
        Self::at(folder_of_user().ok()?, None).ok()
    }

    /// A cache that lasts as long as this value, for when the user's cannot be written.
    pub(super) fn temporary() -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder = builder.prefix("neuron-runtime-").tempdir()?;
        Self::at(folder.path().to_owned(), Some(folder))
    }

    fn at(folder: PathBuf, temporary: Option<TempDir>) -> io::Result<Self> {
        if !is_private(&fs::metadata(&folder)?) {
            let message = format!("others can write to {}", folder.display());
            return Err(io::Error::new(ErrorKind::PermissionDenied, message));
        }
        Ok(Self {
            folder,
            max_bytes: MAX_BYTES,
            _temporary: temporary,
        })
    }

    /// The folder of an entry, unless it is missing or damaged.
    pub(super) fn find(&self, key: Key) -> Option<PathBuf> {
        let entry = self.folder.join(key.to_string());
        let stored = fs::read_to_string(entry.join(CHECKSUM)).ok()?;
        if stored != checksum(&entry).ok()?.to_string() {
            return None;
        }
        // A cache that is read-only serves all the same.
        let file = File::options().write(true).open(entry.join(CHECKSUM));
        drop(file.and_then(|file| file.set_modified(SystemTime::now())));
        Some(entry)
    }

    /// The folder of an entry. If need be, `make` fills it, given a scratch folder and then that one.
    pub(super) fn obtain(
        &self,
        key: Key,
        make: impl FnOnce(&Path, &Path) -> io::Result<()>,
    ) -> io::Result<PathBuf> {
        if let Some(entry) = self.find(key) {
            return Ok(entry);
        }
        let _lock = Lock::wait_for(&self.folder.join(format!("{key}.lock")))?;
        if let Some(entry) = self.find(key) {
            return Ok(entry);
        }
        // A program that ends during each of its builds never gets to the other call.
        drop(self.trim(&self.folder));
        let scratch = (tempfile::Builder::new().prefix(SCRATCH)).tempdir_in(&self.folder)?;
        let (made, entry) = (
            scratch.path().join("made"),
            self.folder.join(key.to_string()),
        );
        fs::create_dir(&made)?;
        make(scratch.path(), &made)?;
        fs::write(made.join(CHECKSUM), checksum(&made)?.to_string())?;
        if self.find(key).is_none() {
            drop(fs::rename(&entry, scratch.path().join("damaged")));
        }
        // The rename fails if another process has been quicker, whose entry then serves.
        let renamed = fs::rename(&made, &entry);
        let entry = renamed
            .map(|()| entry)
            .or_else(|error| self.find(key).ok_or(error))?;
        drop(self.trim(&entry));
        Ok(entry)
    }

    /// Removes what was abandoned, and old entries until the rest fit. It leaves other files alone.
    fn trim(&self, newest: &Path) -> io::Result<()> {
        let is_key = |it: &str| it.len() == 32 && it.bytes().all(|it| it.is_ascii_hexdigit());
        let age = |path: &Path| fs::metadata(path).ok()?.modified().ok()?.elapsed().ok();
        let mut entries = Vec::new();
        for item in fs::read_dir(&self.folder)?.flatten() {
            let (name, path) = (item.file_name(), item.path());
            let name = name.to_string_lossy();
            let is_transient =
                name.starts_with(SCRATCH) || name.strip_suffix(".lock").is_some_and(is_key);
            if is_key(&name) {
                let files = fs::read_dir(&path).into_iter().flatten().flatten();
                let bytes: u64 = files.filter_map(|it| Some(it.metadata().ok()?.len())).sum();
                entries.push((path != newest, age(&path.join(CHECKSUM)), bytes, path));
            } else if is_transient && age(&path) > Some(ABANDONED) {
                drop(fs::remove_dir_all(&path).or_else(|_| fs::remove_file(&path)));
            }
        }
        entries.sort();
        let mut total = 0;
        for (is_older, _, bytes, path) in entries {
            total += bytes;
            if is_older && total > self.max_bytes {
                drop(fs::remove_dir_all(path));
            }
        }
        Ok(())
    }
}

fn folder_of_user() -> io::Result<PathBuf> {
    let named = env::var_os("NEURON_RUNTIME_CACHE").filter(|it| !it.is_empty());
    let usual = || Some(dirs::cache_dir()?.join("neuron-runtime"));
    let folder = named.map(PathBuf::from).or_else(usual);
    path::absolute(folder.ok_or_else(|| io::Error::other("the user has no home folder"))?)
}

/// Whether only this user can have put code there.
#[cfg(unix)]
fn is_private(folder: &fs::Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    folder.uid() == rustix::process::geteuid().as_raw() && folder.mode() & 0o022 == 0
}

/// Elsewhere, a user's folders are private by default.
#[cfg(not(unix))]
fn is_private(_: &fs::Metadata) -> bool {
    true
}

fn checksum(entry: &Path) -> io::Result<Key> {
    let paths = fs::read_dir(entry)?.map(|file| Ok(file?.path()));
    let mut paths = paths.collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| !path.ends_with(CHECKSUM));
    paths.sort();
    let files = paths.iter().map(fs::read).collect::<io::Result<Vec<_>>>()?;
    Ok(Key::of(files))
}

/// Keeps other processes from building the same entry at the same time.
struct Lock(File);

impl Lock {
    fn wait_for(path: &Path) -> io::Result<Self> {
        let (file, start) = (File::create(path)?, Instant::now());
        let is_taken = || matches!(file.try_lock(), Err(TryLockError::WouldBlock));
        while is_taken() && start.elapsed() < PATIENCE {
            thread::sleep(Duration::from_millis(20));
        }
        Ok(Self(file))
    }
}

impl Drop for Lock {
    /// Closing the file is not enough, since a forked child may have it open too.
    fn drop(&mut self) {
        drop(self.0.unlock());
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    fn put(cache: &Cache, name: &str) -> io::Result<PathBuf> {
        let make = |_: &Path, entry: &Path| fs::write(entry.join("file"), [7; 1000]);
        cache.obtain(Key::of([name]), make)
    }

    #[test]
    fn many_at_once_build_an_entry_once() {
        let (cache, builds) = (Cache::temporary().unwrap(), AtomicUsize::new(0));
        let make = |_: &Path, entry: &Path| {
            builds.fetch_add(1, Ordering::Relaxed);
            thread::sleep(Duration::from_millis(30));
            fs::write(entry.join("file"), "whole")
        };
        let read = || fs::read(cache.obtain(Key::of(["a"]), make).unwrap().join("file"));
        thread::scope(|scope| {
            for _ in 0..6 {
                scope.spawn(|| assert_eq!(read().unwrap(), b"whole"));
            }
        });
        assert_eq!(builds.into_inner(), 1);
    }

    #[test]
    fn a_damaged_entry_is_never_found_and_is_made_again() {
        let cache = Cache::temporary().unwrap();
        let damages: [fn(&Path) -> io::Result<()>; 4] = [
            |entry| fs::write(entry.join("file"), [8; 1000]),
            |entry| fs::remove_file(entry.join("file")),
            |entry| fs::write(entry.join(CHECKSUM), ""),
            |entry| fs::remove_dir_all(entry).and_then(|()| fs::write(entry, "no folder")),
        ];
        for damage in damages {
            damage(&put(&cache, "a").unwrap()).unwrap();
            assert!(cache.find(Key::of(["a"])).is_none());
            let entry = put(&cache, "a").unwrap();
            assert_eq!(fs::read(entry.join("file")).unwrap(), [7; 1000]);
        }
    }

    #[test]
    fn a_full_disk_leaves_no_part_of_an_entry() {
        let cache = Cache::temporary().unwrap();
        let outcome = cache.obtain(Key::of(["a"]), |_, entry| {
            fs::write(entry.join("file"), "half")?;
            Err(ErrorKind::StorageFull.into())
        });
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::StorageFull);
        let mut left = fs::read_dir(&cache.folder).unwrap().flatten();
        assert!(left.all(|item| item.path().is_file()));
    }

    #[test]
    fn the_entry_that_was_used_longest_ago_goes_first() {
        let mut cache = Cache::temporary().unwrap();
        cache.max_bytes = 2500;
        fs::write(cache.folder.join("notes"), [0; 5000]).unwrap();
        for name in ["a", "b", "a", "c"] {
            put(&cache, name).unwrap();
            thread::sleep(Duration::from_millis(20));
        }
        let is_kept = ["a", "b", "c"].map(|name| cache.find(Key::of([name])).is_some());
        assert_eq!(is_kept, [true, false, true]);
        assert!(cache.folder.join("notes").exists());
    }

    #[test]
    #[cfg(unix)]
    fn a_folder_that_others_can_write_is_refused() {
        use std::os::unix::fs::PermissionsExt;
        let cache = Cache::temporary().unwrap();
        fs::set_permissions(&cache.folder, PermissionsExt::from_mode(0o777)).unwrap();
        assert!(Cache::at(cache.folder.clone(), None).is_err());
    }
}
