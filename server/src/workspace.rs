//! Finding the files whose SMT-LIB 3 modules another file can import.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use smtls_analysis::{Document, OtherFile};

use crate::source::{Source, is_source};

/// A file in a home folder must not set off a search of the whole disk.
const MOST_ENTRIES: usize = 50_000;
const LARGEST_FILE: u64 = 8 << 20;

/// The repository that holds `file`, or else its folder.
fn root_of(file: &Path) -> PathBuf {
    let folder = file.parent().unwrap_or(file);
    folder.ancestors().find(|above| above.join(".git").exists()).unwrap_or(folder).to_owned()
}

pub fn has_modules(text: &str) -> bool {
    text.contains("define-module")
}

/// The files under `root`, each read when it is reached.
pub fn sources(root: &Path) -> impl Iterator<Item = OtherFile> + use<> {
    let entries =
        ignore::WalkBuilder::new(root).require_git(false).build().take(MOST_ENTRIES).flatten();
    let small = entries.filter(|entry| {
        is_source(entry.path())
            && entry.path().metadata().is_ok_and(|m| m.is_file() && m.len() <= LARGEST_FILE)
    });
    small.filter_map(|entry| {
        Some(OtherFile { text: Source::read(entry.path()).ok()?.text, path: entry.into_path() })
    })
}

/// The files under `root` that define modules.
fn module_files(root: &Path) -> Vec<Arc<OtherFile>> {
    sources(root).filter(|file| has_modules(&file.text)).map(Arc::new).collect()
}

/// The files other than `own`, the nearest to it first.
pub fn seen_from(
    own: &Path,
    files: impl IntoIterator<Item = Arc<OtherFile>>,
) -> Vec<Arc<OtherFile>> {
    let mut others: Vec<_> = files.into_iter().filter(|file| file.path != own).collect();
    others.sort_by_cached_key(|file| {
        let shared =
            file.path.components().zip(own.components()).take_while(|(a, b)| a == b).count();
        (Reverse(shared), file.path.components().count(), file.path.clone())
    });
    others
}

/// The module files on disk, read once for each root.
#[derive(Default)]
pub struct Disk {
    /// Folders that count as roots, in preference to repositories.
    pub folders: Vec<PathBuf>,
    read: Vec<(PathBuf, Vec<Arc<OtherFile>>)>,
}

impl Disk {
    pub fn with_folders(folders: impl IntoIterator<Item = PathBuf>) -> Disk {
        Disk { folders: folders.into_iter().collect(), read: Vec::new() }
    }

    pub fn forget(&mut self) {
        self.read.clear();
    }

    /// The folder whose files `file` can import from.
    pub fn root(&self, file: &Path) -> PathBuf {
        let own = root_of(file);
        self.folders.iter().find(|folder| own.starts_with(folder)).cloned().unwrap_or(own)
    }

    /// `file` is absolute.
    pub fn around(&mut self, file: &Path) -> &[Arc<OtherFile>] {
        let root = self.root(file);
        let at = self.read.iter().position(|(known, _)| *known == root).unwrap_or_else(|| {
            self.read.push((root.clone(), module_files(&root)));
            self.read.len() - 1
        });
        &self.read[at].1
    }

    /// Gives the document at `path` the modules that it asks for, if it asks for any.
    pub fn supply(&mut self, document: &mut Document, path: &Path) {
        if let Some(files) = self.modules_for(document, path) {
            document.set_workspace(&files);
        }
    }

    pub fn modules_for(&mut self, document: &Document, path: &Path) -> Option<Vec<Arc<OtherFile>>> {
        if document.snapshot().wanted_modules().is_empty() {
            return None;
        }
        let path = path.canonicalize().or_else(|_| std::path::absolute(path)).ok()?;
        Some(seen_from(&path, self.around(&path).iter().cloned()))
    }
}
