//! Between `file:` URIs and paths.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use tower_lsp_server::ls_types::Uri;

const IN_PATH: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The file of a URI. One without a file, such as `untitled:1`, is its own relative path.
pub fn path_of(uri: &Uri) -> PathBuf {
    to_path(uri, cfg!(windows)).unwrap_or_else(|| uri.as_str().to_owned()).into()
}

/// A relative path gives a relative reference.
pub fn of_path(path: &Path) -> String {
    to_uri(&path.to_string_lossy(), cfg!(windows))
}

fn to_path(uri: &Uri, on_windows: bool) -> Option<String> {
    if !uri.scheme().as_str().eq_ignore_ascii_case("file") {
        return None;
    }
    let decoded = |text| percent_decode_str(text).decode_utf8_lossy();
    let path = decoded(uri.path().as_str());
    let host = uri.authority().map(|authority| authority.host());
    let host = host.filter(|host| !host.is_empty() && !host.eq_ignore_ascii_case("localhost"));
    if !on_windows {
        return host.is_none().then(|| path.into_owned());
    }
    let slashed = match (host, path.as_bytes()) {
        (Some(host), _) => format!("//{}{path}", decoded(host)),
        (None, [b'/', _, b':', ..]) => path[1..].to_owned(),
        (None, _) => path.into_owned(),
    };
    Some(slashed.replace('/', "\\"))
}

fn to_uri(path: &str, on_windows: bool) -> String {
    let slashed = match on_windows {
        true => path.replace(r"\\?\UNC\", r"\\").replace(r"\\?\", "").replace('\\', "/"),
        false => path.to_owned(),
    };
    let encoded = utf8_percent_encode(&slashed, IN_PATH);
    match slashed.as_bytes() {
        [b'/', b'/', ..] if on_windows => format!("file:{encoded}"),
        [_, b':', b'/', ..] if on_windows => format!("file:///{encoded}"),
        [b'/', ..] => format!("file://{encoded}"),
        _ => encoded.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path(uri: &str, on_windows: bool) -> Option<String> {
        to_path(&uri.parse().unwrap(), on_windows)
    }

    #[test]
    fn drives_shares_and_unix_paths_convert_both_ways() {
        for (uri, file, on_windows) in [
            ("file://host/share/x.smt2", r"\\host\share\x.smt2", true),
            ("file://wsl%24/a%20b/x.smt2", r"\\wsl$\a b\x.smt2", true),
            ("file:///c%3A/%C3%A9/x.smt2", r"c:\é\x.smt2", true),
            ("file:///a%5Cb/%23x.smt2", r"/a\b/#x.smt2", false),
        ] {
            assert_eq!(path(uri, on_windows).as_deref(), Some(file));
            assert_eq!(to_uri(file, on_windows), uri);
        }
    }

    #[test]
    fn other_spellings_are_understood() {
        assert_eq!(path("file:////host/share/x", true).unwrap(), r"\\host\share\x");
        assert_eq!(path("FILE://localhost/C:/x", true).unwrap(), r"C:\x");
        assert_eq!(to_uri(r"\\?\UNC\host\share\x", true), "file://host/share/x");
        assert_eq!(to_uri(r"\\?\C:\x", true), "file:///C%3A/x");
        assert_eq!(to_uri(r"a\b c", true), "a/b%20c");
    }

    #[test]
    fn another_scheme_or_a_unix_host_has_no_path() {
        assert_eq!([path("untitled:/x", true), path("file://host/x", false)], [None, None]);
    }
}
