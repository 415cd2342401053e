//! The commands that rewrite files: `smtls fmt`, `check --fix`, and formatting in the editor.

use std::fs;

use serde_json::json;

use crate::check::{folder, smtls};
use crate::client::{Client, range};

const UGLY: &str = "(declare-const   a Bool)(assert\n a)";
const NEAT: &str = "(declare-const a Bool)\n(assert a)\n";

#[test]
fn check_lists_the_files_that_fmt_rewrites() {
    let root = folder(&[("ugly.smt2", UGLY), ("neat.smt2", NEAT), ("notes.txt", UGLY)]);
    let read = |name| fs::read_to_string(root.path().join(name)).unwrap();
    let run = smtls(root.path(), &["fmt", "--check"], "");
    assert_eq!((run.code, &*run.out, &*read("ugly.smt2")), (1, "ugly.smt2\n", UGLY));
    assert_eq!(smtls(root.path(), &["fmt"], "").code, 0);
    assert_eq!([read("ugly.smt2"), read("notes.txt")], [NEAT, UGLY]);
    assert_eq!(smtls(root.path(), &["fmt", "--check"], "").code, 0);
    assert_eq!(fs::read_dir(root.path()).unwrap().count(), 3);
}

#[test]
fn unbalanced_text_is_left_alone_with_the_reason() {
    let text = "(exit )\n(assert   (not true)\n";
    let root = folder(&[("a.smt2", text)]);
    let run = smtls(root.path(), &["fmt", "a.smt2"], "");
    assert_eq!(run.code, 1);
    assert!(run.err.contains("a.smt2:2:") && run.err.contains("never closed"), "{}", run.err);
    assert_eq!(fs::read_to_string(root.path().join("a.smt2")).unwrap(), text);
    assert_eq!(smtls(root.path(), &["fmt", "-"], text).out, text);
}

#[test]
fn encodings_and_line_ends_are_kept() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let cases = [
        (b"; caf\xe9\r\n( exit )".to_vec(), b"; caf\xe9\r\n(exit)\r\n".to_vec()),
        ("\u{feff}( exit )".into(), "\u{feff}(exit)\n".into()),
        (utf16("\u{feff}( exit ) ; é\r\n"), utf16("\u{feff}(exit) ; é\r\n")),
    ];
    for (before, after) in cases {
        let root = folder(&[]);
        fs::write(root.path().join("a.smt2"), before).unwrap();
        assert_eq!(smtls(root.path(), &["fmt"], "").code, 0);
        assert_eq!(fs::read(root.path().join("a.smt2")).unwrap(), after);
    }
}

#[test]
fn a_file_in_two_encodings_is_not_rewritten() {
    let (root, bytes) = (folder(&[]), b"; caf\xe9 caf\xc3\xa9\n( exit )");
    fs::write(root.path().join("a.smt2"), bytes).unwrap();
    let run = smtls(root.path(), &["fmt"], "");
    assert!(run.code == 2 && run.err.contains("mixes UTF-8"), "{}", run.err);
    assert_eq!(fs::read(root.path().join("a.smt2")).unwrap(), bytes);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let root = folder(&[("real.txt", UGLY)]);
    let (real, link) = (root.path().join("real.txt"), root.path().join("link.smt2"));
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&real, &link).unwrap();
    assert_eq!(smtls(root.path(), &["fmt", "link.smt2"], "").code, 0);
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&real).unwrap(), NEAT);
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn fix_applies_every_safe_fix_and_no_guess() {
    let text = "(declare-const total Int)\n(assert (implies (< -1 -2 -3 -4 -5 -6 -7) (implies true (> totla 0))))\n(assert (< -8 0)) ; smtls: allow(negative-literal)\n";
    let root = folder(&[("a.smt2", text)]);
    let run = smtls(root.path(), &["check", "--fix", "--format", "short"], "");
    assert_eq!((run.code, run.out.lines().count()), (1, 1), "{}", run.out);
    assert_eq!(
        fs::read_to_string(root.path().join("a.smt2")).unwrap(),
        "(declare-const total Int)\n(assert (=> (< (- 1) (- 2) (- 3) (- 4) (- 5) (- 6) (- 7)) (=> true (> totla 0))))\n(assert (< -8 0)) ; smtls: allow(negative-literal)\n"
    );
}

#[test]
fn fix_filters_standard_input_and_keeps_what_it_cannot_respell() {
    let text = "(assert (= ((_ bv2int 4) #x1) (bv2nat #x1)))\n";
    let run = smtls(folder(&[]).path(), &["check", "--fix", "-"], text);
    assert_eq!((run.code, &*run.out), (0, &*text.replace("bv2nat", "ubv_to_int")));
}

#[test]
fn fix_drops_no_comment() {
    let text = "(declare-datatypes () ((Light ; for cars\n red)))\n(assert ( ; why\n true))\n";
    let run = smtls(folder(&[]).path(), &["check", "--fix", "-"], text);
    assert!(run.out.contains("; for cars") && run.out.contains("; why"), "{}", run.out);
}

#[test]
fn the_editor_formats_a_document_or_the_commands_in_a_range() {
    let (mut client, uri) = (Client::start(), "untitled:1");
    client.open(uri, "( push 1 )\n( pop  1 )\n");
    let mut params =
        json!({"textDocument": {"uri": uri}, "options": {"tabSize": 2, "insertSpaces": true}});
    assert_eq!(
        client.request("textDocument/formatting", params.clone())[0]["newText"],
        "(push 1)\n(pop 1)\n"
    );
    params["range"] = range(1, 3, 4);
    let edits = client.request("textDocument/rangeFormatting", params.clone());
    assert_eq!(edits, json!([{"range": range(1, 0, 10), "newText": "(pop 1)"}]));

    client.change(uri, 1, json!([{"text": "(push 1))"}]));
    assert_eq!(client.request("textDocument/formatting", params), json!(null));
    assert_eq!(
        client.notification("window/showMessage")["message"],
        "smtls: 1:9: not formatted, because this `)` closes nothing"
    );
}
