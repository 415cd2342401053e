//! The files beyond one document, for the requests that search them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use smtls_analysis::OtherFile;
use tower_lsp_server::ls_types::Uri;

use super::documents::path_of;
use crate::workspace::{self, Disk};

/// Copies, so that a search holds up no edit.
pub(super) struct Neighbours {
    pub open: Vec<(Uri, Arc<OtherFile>)>,
    pub folders: Vec<PathBuf>,
}

impl Neighbours {
    /// The open files as they are in the editor, and then the others under `roots`.
    pub fn files(&self, roots: Vec<PathBuf>) -> impl Iterator<Item = Arc<OtherFile>> {
        let is_closed = |file: &OtherFile| self.open.iter().all(|(_, open)| open.path != file.path);
        let on_disk =
            roots.into_iter().flat_map(|root| workspace::sources(&root)).filter(is_closed);
        self.open.iter().map(|(_, file)| file.clone()).chain(on_disk.map(Arc::new))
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
        let open = self.open.iter().find(|(_, file)| file.path == path);
        open.map(|(uri, _)| uri.clone()).or_else(|| Uri::from_file_path(path))
    }
}
