//! Semantic tokens and inlay hints.

use smtls_analysis::ide::TokenKind;

use crate::fixture::Fixture;

/// Without keywords. `*` marks a definition, and `!` a built-in.
fn tokens(text: &str) -> String {
    let all = Fixture::new(text).analysis().semantic_tokens(0..text.len());
    let shown = all.into_iter().map(|token| {
        let kind = match token.kind {
            TokenKind::Name(kind) => format!("{kind:?}"),
            other => format!("{other:?}"),
        };
        let mark = if token.is_definition { "*" } else { ["", "!"][usize::from(token.is_builtin)] };
        format!("{}:{kind}{mark}", &text[token.range])
    });
    shown.filter(|token| !token.ends_with("Keyword")).collect::<Vec<_>>().join(" ")
}

#[test]
fn names_have_the_kind_of_what_they_mean() {
    assert_eq!(
        tokens("(define-fun f ((abs Int)) Int (let ((y 1)) (+ abs y nothing))) ;c"),
        "f:Function* abs:Parameter* Int:Sort! Int:Sort! y:Variable* 1:Number +:Operator! abs:Parameter y:Variable ;c:Comment"
    );
    assert_eq!(
        tokens("(set-info :exact-scope \"(A 1)\") (assert (= _@1A"),
        ":exact-scope:Attribute \"(:String A:Sort  1)\":String =:Operator! _@1A:Constructor"
    );
    assert_eq!(
        tokens("(define-pred c ((n Bool)) (init n) (trans true))"),
        "c:System* n:Variable* Bool:Sort! n:Variable true:Constant!"
    );
    assert_eq!(
        tokens(
            "(define-module M ((declare-type T ()))) (import-modules (M)) (declare-const c M::T)"
        ),
        "M:Module* T:Sort* M:Module c:Constant* M::T:Sort"
    );
}

/// The hints stand in the text between `«` and `»`.
#[track_caller]
fn hints(marked: &str) {
    let text: String = marked.split(['«', '»']).step_by(2).collect();
    let mut shown = text.clone();
    for hint in Fixture::new(&text).analysis().inlay_hints(0..text.len()).iter().rev() {
        shown.insert_str(hint.offset, &format!("«{}»", hint.label));
    }
    assert_eq!(shown, marked);
}

#[test]
fn inlay_hints() {
    hints("(assert (let ((x«: Int» 1) (bad nothing)) (let ((p«: Bool» (> x 0))) p");
    hints("(set-info :exact-scope \"(A 1)\") (assert (let ((a«: A» _@1A)) true))");
    hints(
        "(declare-const f (-> (! Int :var n :implicit) (BitVec n) Bool)) (assert (f«{n = 8}» #xff))",
    );
    hints(
        "(define-pred c ((n Int)) (init true) (trans true))
(define-pred d ((n Int)) (init (c.init «n:»0)) (trans (and (c.trans n (prime n)) (c.trans «n:»(prime n) «n':»n))))",
    );
}
