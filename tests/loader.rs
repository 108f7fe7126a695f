//! The loader's search of a view's folders, its causes of failure, and what `audit` asks of it.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use rustix::io::Errno;
use tmpl::error::{Cause, ErrorKind, Result};
use tmpl::loader::search::bytes;
use tmpl::loader::{Decoding, FileCache, FileRequest, Search, Weigh, confine};

#[derive(Clone, Debug)]
struct Loaded {
    text: String,
    path: PathBuf,
}

impl Weigh for Loaded {
    fn weight(&self) -> usize {
        self.text.len()
    }
}

struct Site {
    top: tempfile::TempDir,
    cache: FileCache<Loaded>,
    compilations: usize,
}

impl Site {
    /// Each file holds its own name.
    fn new(files: &[&str]) -> Self {
        let site = Self {
            top: tempfile::tempdir().unwrap(),
            cache: FileCache::new(1 << 20),
            compilations: 0,
        };
        files.iter().for_each(|name| site.write(name));
        site
    }

    fn at(&self, name: &str) -> PathBuf {
        self.top.path().join(name)
    }

    fn write(&self, name: &str) {
        std::fs::create_dir_all(self.at(name).parent().unwrap()).unwrap();
        std::fs::write(self.at(name), name).unwrap();
    }

    /// Looks in the folders `own` and `theme`.
    fn load(&mut self, name: &str, beside: Option<&Path>) -> Result<Loaded> {
        let folders = [bytes(&self.at("own")), bytes(&self.at("theme/"))].join(&0);
        let request = FileRequest {
            name: name.as_bytes(),
            search: Search::Folders { folders: &folders, beside },
            decoding: Decoding::default(),
            limit: usize::MAX,
            variant: [b""; 3],
        };
        self.cache.expire();
        let loaded = self.cache.load(&request, |source, path| {
            self.compilations += 1;
            Ok(Loaded { text: String::from_utf8(source).unwrap(), path: path.to_owned() })
        });
        loaded.map(|it| Loaded::clone(&it))
    }

    fn text(&mut self, name: &str) -> String {
        self.load(name, None).unwrap().text
    }
}

#[test]
fn the_first_folder_that_has_the_file_wins() {
    let mut site = Site::new(&["own/a", "theme/a", "theme/b", "own/c/x", "theme/c"]);
    for _ in 0..2 {
        assert_eq!(["a", "b", "c"].map(|name| site.text(name)), ["own/a", "theme/b", "theme/c"]);
    }
    assert_eq!(site.compilations, 3);
    site.write("own/b");
    std::fs::remove_file(site.at("own/a")).unwrap();
    assert_eq!(["a", "b"].map(|name| site.text(name)), ["theme/a", "own/b"]);
}

#[test]
fn only_files_beneath_a_folder_open() {
    let mut site = Site::new(&["own/a", "theme/b", "secret", "own-old/a"]);
    symlink("../secret", site.at("own/out")).unwrap();
    symlink("../theme/b", site.at("own/across")).unwrap();
    let [inside, outside] = ["own/a", "secret"].map(|it| site.at(it).display().to_string());
    assert_eq!([&inside, "/a", "across"].map(|it| site.text(it)), ["own/a", "own/a", "theme/b"]);
    for name in ["../secret", "/../secret", "out", "../own-old/a", &outside] {
        assert_eq!(site.load(name, None).unwrap_err().cause, Cause::Refusal, "{name}");
    }
    assert_eq!(site.load("a\0b", None).unwrap_err().kind, ErrorKind::NotFound);
}

#[test]
fn a_name_may_be_relative_to_the_including_file() {
    let mut site = Site::new(&["own/a", "own/parts/a", "own/parts/b", "theme/parts/c", "secret"]);
    let from = site.load("parts/b", None).unwrap().path;
    assert_eq!(site.load("./a", Some(&from)).unwrap().text, "own/parts/a");
    assert_eq!(site.load("../a", Some(&from)).unwrap().text, "own/a");
    assert_eq!(site.load("./c", Some(&from)).unwrap_err().kind, ErrorKind::NotFound);
    assert_eq!(site.load("../../secret", Some(&from)).unwrap_err().cause, Cause::Refusal);
    assert_eq!(site.load("../parts/./b", Some(&from)).unwrap().path, from);
}

#[test]
fn a_failure_has_the_errno_of_the_system() {
    let mut site = Site::new(&["own/folder/a", "theme/a", "secret"]);
    symlink("ring", site.at("own/ring")).unwrap();
    let causes = [
        ("none", Errno::NOENT),
        ("folder", Errno::ISDIR),
        ("ring", Errno::LOOP),
        ("../secret", Errno::ACCESS),
    ];
    for (name, errno) in causes {
        assert_eq!(
            site.load(name, None).unwrap_err().os_error,
            Some(errno.raw_os_error()),
            "{name}"
        );
    }
}

#[test]
fn confine_would_change_what_lies_outside_or_is_hidden() {
    let site = Site::new(&["own/a", "own/Cargo.toml", "theme/a", "secret"]);
    let (own, theme) = (site.at("own/"), site.at("theme/"));
    let changes = |name: &str, dir| {
        confine::would_change(name.as_bytes(), Some(bytes(dir)), Some(bytes(&own)))
    };
    assert!(!changes("a", &own));
    assert!(!changes("none", &own));
    assert!(changes("../secret", &own));
    assert!(changes("Cargo.toml", &own), "the current directory has one too");
    assert!(changes("a", &theme), "a value has named another directory");
}
