//! Terms and reasons, short enough for a message.

use smtls_terms::{Op, Quoted, Store, TermId, TermKind, VariableId};

use super::{constructor_name, head, list};
use crate::answer::Reason;

/// How many subterms a message shows.
const SUBTERMS: usize = 24;
/// In characters: a name or a literal, a term, and a cause with its term.
const WORD_LENGTH: usize = 32;
const TERM_LENGTH: usize = 135;
const CAUSE_LENGTH: usize = 165;
/// What a long cause leaves for its term.
const LEAST_TERM_LENGTH: usize = 45;

/// `text` on one line of at most `length` characters, with its long words cut short.
fn shorten(text: &str, length: usize) -> String {
    let (mut short, mut word) = (String::new(), 0);
    for c in text.chars() {
        let c = if c.is_whitespace() || c.is_control() { ' ' } else { c };
        word = if " ()`".contains(c) { 0 } else { word + 1 };
        match word {
            0..WORD_LENGTH => short.push(c),
            WORD_LENGTH => short.push('…'),
            _ => {}
        }
    }
    if short.chars().count() > length {
        short = short.chars().take(length.saturating_sub(2)).chain(['…']).collect();
        if short.matches('`').count() % 2 == 1 {
            short.push('`');
        }
    }
    short
}

struct Excerpt<'a> {
    store: &'a Store,
    subterms: usize,
    /// The characters that are left, once every open list is closed.
    room: usize,
}

impl Excerpt<'_> {
    /// Without the sorts, which say little and can be very long.
    fn head(&self, id: TermId) -> String {
        let (store, term) = (self.store, &self.store[id]);
        match &term.kind {
            TermKind::Op(Op::ConstArray, _) => "const".to_owned(),
            TermKind::Construct(number) => {
                Quoted(constructor_name(store, term.sort, *number)).to_string()
            }
            TermKind::Forall(bound) | TermKind::Exists(bound) => {
                let word = if let TermKind::Forall(_) = term.kind { "forall" } else { "exists" };
                let shown = |&variable: &VariableId| {
                    let sort = shorten(&store[variable].sort.brief().to_string(), usize::MAX);
                    let sort = if sort.chars().count() > WORD_LENGTH { "…" } else { &sort };
                    format!("({} {sort})", Quoted(&store[variable].name))
                };
                let shown: Vec<_> = bound.iter().take(3).map(shown).collect();
                let more = if shown.len() < bound.len() { " …" } else { "" };
                let whole = shorten(&format!("{word} ({}{more})", shown.join(" ")), usize::MAX);
                if whole.chars().count() + 4 > self.room { format!("{word} (…)") } else { whole }
            }
            _ => head(store, term),
        }
    }

    /// `None` when there is no room for it.
    fn text(&mut self, id: TermId) -> Option<String> {
        self.subterms = self.subterms.checked_sub(1)?;
        let (head, args) = match self.store.is_opaque(id) {
            true => ("…".to_owned(), &[][..]),
            false => (shorten(&self.head(id), usize::MAX), &self.store[id].args[..]),
        };
        // A list needs its parentheses, and may end with ` …`.
        let punctuation = if args.is_empty() { 1 } else { 5 };
        self.room = self.room.checked_sub(head.chars().count() + punctuation)?;
        let mut parts: Vec<_> = args.iter().map_while(|&arg| self.text(arg)).collect();
        if parts.len() < args.len() {
            parts.push("…".to_owned());
        } else if !args.is_empty() {
            self.room += 2;
        }
        Some(list(head, parts))
    }
}

fn excerpt(store: &Store, term: TermId, room: usize) -> String {
    Excerpt { store, subterms: SUBTERMS, room }.text(term).unwrap_or_else(|| "…".to_owned())
}

/// The start of a term, for a message.
pub fn brief(store: &Store, term: TermId) -> String {
    excerpt(store, term, TERM_LENGTH)
}

/// The same reason as one short line with its term written out, so that it outlives `store`.
pub fn self_contained(store: &Store, reason: Reason) -> Reason {
    let Reason::Unsupported { cause, term } = reason else { return reason };
    let says_more = |&id: &TermId| {
        let is_constant =
            matches!(store[id].kind, TermKind::Unsupported(_)) && store[id].args.is_empty();
        !is_constant && !store.is_opaque(id)
    };
    let cause = match term.filter(says_more) {
        None => shorten(&cause, CAUSE_LENGTH),
        Some(id) => {
            let room = CAUSE_LENGTH - ", in ``".len();
            let cause = shorten(&cause, room - LEAST_TERM_LENGTH);
            let room = (room - cause.chars().count()).min(TERM_LENGTH);
            format!("{cause}, in `{}`", excerpt(store, id, room))
        }
    };
    Reason::Unsupported { cause, term: None }
}
