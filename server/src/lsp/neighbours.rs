//! The files beyond one document, for the requests that search them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use smtls_analysis::OtherFile;
use tower_lsp_server::ls_types::Uri;

use crate::uri::{self, path_of};
use crate::workspace::{self, Disk};

/// Copies, so that a search holds up no edit.
pub(super) struct Neighbours {
    /// Every open document.
    pub open: Vec<(PathBuf, Uri)>,
    /// The open documents that the request may search.
    pub texts: Vec<Arc<OtherFile>>,
    pub folders: Vec<PathBuf>,
}

impl Neighbours {
    /// The open files as they are in the editor, and then the others under `roots`.
    pub fn files(&self, roots: Vec<PathBuf>) -> impl Iterator<Item = Arc<OtherFile>> {
        let is_closed = |file: &OtherFile| self.open.iter().all(|(path, _)| *path != file.path);
        let on_disk =
            roots.into_iter().flat_map(|root| workspace::sources(&root)).filter(is_closed);
        self.texts.iter().cloned().chain(on_disk.map(Arc::new))
    }

    pub fn files_around(&self, uri: &Uri) -> impl Iterator<Item = Arc<OtherFile>> {
        let own = Some(path_of(uri)).filter(|own| own.is_absolute());
        self.files(
            own.map(|own| Disk::with_folders(self.folders.clone()).root(&own))
                .into_iter()
                .collect(),
        )
    }

    /// An open file keeps the client's own spelling.
    pub fn uri_of(&self, path: &Path) -> Option<Uri> {
        let open = self.open.iter().find(|(open, _)| open == path);
        open.map(|(_, uri)| uri.clone()).or_else(|| uri::of_path(path).parse().ok())
    }
}
