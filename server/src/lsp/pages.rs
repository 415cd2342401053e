//! Generated documentation, as read-only files that any editor can open.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use smtls_analysis::OtherFile;

/// Writes the page under the user's cache folder, unless it is there already.
pub(super) fn write(page: &OtherFile) -> io::Result<PathBuf> {
    let cache = dirs::cache_dir().ok_or_else(|| io::Error::other("there is no cache folder"))?;
    let folder = cache.join("smtls").join(env!("CARGO_PKG_VERSION"));
    let path = folder.join(&page.path);
    if fs::read(&path).is_ok_and(|bytes| bytes == page.text.as_bytes()) {
        return Ok(path);
    }
    fs::create_dir_all(&folder)?;
    let mut file = tempfile::NamedTempFile::new_in(&folder)?;
    file.write_all(page.text.as_bytes())?;
    // Windows replaces no read-only file.
    let _ = cfg!(windows).then(|| fs::remove_file(&path));
    let file = file.persist(&path)?;
    let mut permissions = file.metadata()?.permissions();
    permissions.set_readonly(true);
    file.set_permissions(permissions)?;
    Ok(path)
}
