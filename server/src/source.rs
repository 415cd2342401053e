//! Reading files as people save them, and writing them back the same way.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::{GzEncoder, MultiGzDecoder};
use smtls_analysis::{Dialect, LONGEST_TEXT};

const EXTENSIONS: [&str; 5] = ["smt2", "smt3", "smttc", "smt+", "kind2"];

pub struct Source {
    /// For messages.
    pub name: String,
    pub text: String,
    /// What the extension says.
    pub dialect: Option<Dialect>,
    form: Form,
}

/// How a text is stored.
#[derive(Clone, Copy)]
struct Form {
    is_gzipped: bool,
    has_mark: bool,
    /// `None` for a mix of UTF-8 and Latin-1.
    encoding: Option<&'static Encoding>,
}

impl Source {
    /// `-` is standard input. The error names the file and the cause.
    pub fn read(path: &Path) -> Result<Source, String> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
        let bytes = if is_stdin { read_all(io::stdin(), 0) } else { read_file(path) };
        match bytes.and_then(decode) {
            Ok((text, form)) => {
                Ok(Source { name, text, dialect: Dialect::from_path(&without_gz(path)), form })
            }
            Err(error) => Err(format!("cannot read {name}: {error}")),
        }
    }

    /// Replaces the file with `text`, wholly or not at all. `-` is standard output.
    pub fn write(&self, path: &Path, text: &str) -> Result<(), String> {
        let written = encode(text, self.form).and_then(|bytes| match path == Path::new("-") {
            true => io::stdout().write_all(&bytes).and_then(|()| io::stdout().flush()),
            false => replace(path, &bytes),
        });
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(format!("cannot write {}: {error}", self.name))
            }
            _ => Ok(()),
        }
    }
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A link stays a link.
    let path = path.canonicalize()?;
    let metadata = path.metadata()?;
    if metadata.permissions().readonly() || !metadata.is_file() {
        return Err(io::Error::other("it is read-only, or not a plain file"));
    }
    let mut new = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    new.write_all(bytes)?;
    new.as_file().set_permissions(metadata.permissions())?;
    new.as_file().sync_all()?;
    Ok(new.persist(&path).map(drop)?)
}

fn encode(text: &str, form: Form) -> io::Result<Vec<u8>> {
    let encoding =
        form.encoding.ok_or_else(|| io::Error::other("it mixes UTF-8 with another encoding"))?;
    let mark = if form.has_mark { "\u{feff}" } else { "" };
    let units = || mark.encode_utf16().chain(text.encode_utf16());
    let bytes = if encoding == UTF_16LE {
        units().flat_map(u16::to_le_bytes).collect()
    } else if encoding == UTF_16BE {
        units().flat_map(u16::to_be_bytes).collect()
    } else {
        let (bytes, _, is_lossy) = encoding.encode(text);
        if is_lossy {
            return Err(io::Error::other("Latin-1 cannot hold the new text"));
        }
        [mark.as_bytes(), &bytes].concat()
    };
    if form.is_gzipped {
        read_all(GzEncoder::new(&bytes[..], flate2::Compression::default()), 0)
    } else {
        Ok(bytes)
    }
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

pub fn is_gzipped(path: &Path) -> bool {
    has_extension(path, "gz")
}

fn without_gz(path: &Path) -> PathBuf {
    if is_gzipped(path) { path.with_extension("") } else { path.to_owned() }
}

/// Whether a file found in a folder is one of ours.
pub fn is_source(path: &Path) -> bool {
    let path = without_gz(path);
    EXTENSIONS.iter().any(|extension| has_extension(&path, extension))
}

fn too_long() -> io::Error {
    io::Error::other(format!("it is larger than smtls's limit of {} GiB", LONGEST_TEXT >> 30))
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    match file.metadata()?.len() {
        size if size > LONGEST_TEXT as u64 => Err(too_long()),
        size => read_all(file, size as usize),
    }
}

fn read_all(reader: impl Read, expected: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected);
    reader.take(LONGEST_TEXT as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > LONGEST_TEXT { Err(too_long()) } else { Ok(bytes) }
}

fn decode(mut bytes: Vec<u8>) -> io::Result<(String, Form)> {
    let is_gzipped = bytes.starts_with(&[0x1f, 0x8b]);
    if is_gzipped {
        bytes = read_all(MultiGzDecoder::new(&bytes[..]), 0)?;
    }
    // A script begins with an ASCII character, which gives UTF-16 away even without its mark.
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match bytes[..] {
        [1..0x80, 0, _, 0, ..] => (UTF_16LE, 0),
        [0, 1..0x80, 0, _, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    bytes.drain(..mark);
    let mut form = Form { is_gzipped, has_mark: mark > 0, encoding: Some(encoding) };
    let text = if encoding == UTF_8 {
        String::from_utf8(bytes).unwrap_or_else(|error| {
            let has_no_utf8 = error.as_bytes().utf8_chunks().all(|chunk| chunk.valid().is_ascii());
            form.encoding = has_no_utf8.then_some(WINDOWS_1252);
            mixed_latin1(error.as_bytes())
        })
    } else {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
        text.ok_or_else(|| io::Error::other("it begins as UTF-16, but is not valid UTF-16"))?
            .into_owned()
    };
    match text.bytes().take(8192).any(|byte| byte == 0) {
        true => Err(io::Error::other("it is a binary file, not text")),
        false if text.len() > LONGEST_TEXT => Err(too_long()),
        false => Ok((text, form)),
    }
}

/// Reads what is not UTF-8 as Latin-1, so that an accent in a comment is no error.
pub fn mixed_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn encodings_give_the_same_text_and_are_kept() {
        let text = "(exit) ; café";
        let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
            format!("{mark}{text}").encode_utf16().flat_map(bytes).collect()
        };
        let mut gzipped = Vec::new();
        GzEncoder::new(text.as_bytes(), flate2::Compression::default())
            .read_to_end(&mut gzipped)
            .unwrap();
        let variants: [Vec<u8>; 6] = [
            format!("\u{feff}{text}").into(),
            b"(exit) ; caf\xe9".into(),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
            gzipped,
        ];
        for bytes in variants {
            let (decoded, form) = decode(bytes.clone()).unwrap();
            assert_eq!(decoded, text);
            assert_eq!(encode(text, form).unwrap(), bytes);
        }
    }

    #[test]
    fn a_binary_file_is_refused() {
        assert_eq!(
            decode(b"\x7fELF\x02\x01\x01\0\0".into()).err().unwrap().to_string(),
            "it is a binary file, not text"
        );
    }
}
