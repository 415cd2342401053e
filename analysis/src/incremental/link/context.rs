//! Works out each command's context, and the file's scopes.

use std::sync::Arc;

use salsa::{Durability, Setter};
use smtls_syntax::scopes::ScopeKeyword;

use crate::base::dialect::{Dialect, Options};
use crate::base::logic::Logic;
use crate::db::context::{Context, Product, ScopeTable, Standing};
use crate::db::{Database, Db};
use crate::incremental::document::{Layout, Segment};
use crate::outline::Effect;

/// What the commands so far mean for the context of the next.
pub(crate) struct ContextWalk {
    /// How many commands have been walked over.
    position: usize,
    initial: Context,
    current: Context,
    /// The latest context that was set, which neighbours share.
    shared: Arc<Context>,
    /// The position of the last system or list of properties in a kind2 file.
    last_word: Option<usize>,
    scopes: ScopeTable,
    seen_scopes: Vec<ScopeKeyword>,
    produced: Vec<Product>,
    has_started: bool,
    has_result: bool,
    has_concluded: bool,
    after_exit: Option<usize>,
}

impl ContextWalk {
    pub fn new(layout: &Layout) -> ContextWalk {
        let dialect = layout.dialect;
        let logic = match dialect {
            Dialect::Smttc => Logic::smttc(),
            Dialect::Kind2 => Logic::kind2(),
            Dialect::Smt2 | Dialect::Smt3 => Logic::all(),
        };
        let Options { hints, exhaustive, .. } = layout.options;
        let guessed = layout.options.dialect.is_none();
        let initial = Context { dialect, guessed, hints, exhaustive, logic, ..Context::default() };
        let is_last_word = |s: &Segment| {
            matches!(s.outline.effect, Effect::System { .. } | Effect::CheckProperties)
        };
        let last_word = || layout.segments.iter().rposition(is_last_word);
        ContextWalk {
            position: 0,
            initial,
            current: initial,
            shared: Arc::new(initial),
            last_word: (dialect == Dialect::Kind2).then(last_word).flatten(),
            scopes: ScopeTable::default(),
            seen_scopes: Vec::new(),
            produced: Vec::new(),
            has_started: false,
            has_result: false,
            has_concluded: false,
            after_exit: None,
        }
    }

    /// Sets the contexts of the remaining commands, where they have changed. `standings` has
    /// those that the assertion stack gives, in order.
    pub fn advance(
        &mut self,
        db: &mut Database,
        layout: &mut Layout,
        standings: &[(usize, Standing)],
        durability: Durability,
    ) {
        let known = standings.partition_point(|&(at, _)| at < self.position);
        let mut standings = standings[known..].iter().peekable();
        let mut start = layout.start_of(self.position);
        let mut has_new_scope = self.position == 0;
        for segment in &mut layout.segments[self.position..] {
            let mut context = self.current;
            let of_stack = standings.next_if(|(at, _)| *at == self.position).map(|found| found.1);
            has_new_scope |= matches!(segment.outline.effect, Effect::Scope(_));
            let own = self.step(segment, || &layout.text[start..segment.end as usize]);
            context.standing = own.or(of_stack).unwrap_or(Standing::Normal);
            if segment.context.as_deref() != Some(&context) {
                if *self.shared != context {
                    self.shared = Arc::new(context);
                }
                segment.context = Some(self.shared.clone());
                context.number = segment.id.number;
                segment.id.input.set_context(db).with_durability(durability).to(context);
            }
            start = segment.end as usize;
            self.position += 1;
        }
        let file = (db as &dyn Db).file();
        if has_new_scope && self.scopes != *file.scopes(db) {
            file.set_scopes(db).to(self.scopes.clone());
        }
    }

    #[inline]
    fn step<'t>(&mut self, segment: &Segment, text: impl FnOnce() -> &'t str) -> Option<Standing> {
        let dialect = self.initial.dialect;
        match &segment.outline.effect {
            _ if self.after_exit.is_some() => {
                return Some(Standing::AfterExit { first: self.after_exit == Some(self.position) });
            }
            Effect::Blank => {}
            _ if self.has_concluded => return Some(Standing::AfterProperties),
            Effect::Setting | Effect::GlobalDeclarations(_) => {}
            Effect::Produce(product, is_on) => {
                self.produced.retain(|other| other != product);
                self.produced.extend(is_on.then_some(product));
            }
            Effect::SetLogic(_) | Effect::Import if dialect == Dialect::Smt3 => {
                let is_late = std::mem::replace(&mut self.has_started, true);
                return is_late.then_some(Standing::LateImport);
            }
            Effect::SetLogic(_) if self.current.set_logic.is_some() => {
                return Some(Standing::SecondLogic);
            }
            Effect::SetLogic(logic) => {
                self.current.set_logic = Some(segment.id);
                if dialect == Dialect::Smt2 {
                    self.current.logic = **logic;
                }
                return self.has_started.then_some(Standing::LateLogic);
            }
            Effect::Scope(keyword) => {
                self.scopes.read(*keyword, text());
                if self.seen_scopes.contains(keyword) {
                    return Some(Standing::RepeatedScope);
                }
                self.seen_scopes.push(*keyword);
            }
            Effect::Reset => {
                (self.current, self.has_started, self.has_result) = (self.initial, false, false);
                self.produced.clear();
            }
            Effect::Exit => self.after_exit = Some(self.position + 1),
            Effect::Inspect(_) if !self.has_result => return Some(Standing::NoResult),
            Effect::Inspect(Some(product))
                if dialect == Dialect::Smt2
                    && !self.current.after_include
                    && !self.produced.contains(product) =>
            {
                return Some(Standing::NotProduced(*product));
            }
            effect => {
                self.has_started = true;
                match effect {
                    Effect::CheckSat => self.has_result = true,
                    Effect::Assert | Effect::Pop(_) => self.has_result = false,
                    Effect::ResetAssertions => {
                        self.current.lenient_reset.get_or_insert(segment.id);
                        self.has_result = false;
                    }
                    Effect::Include => (self.current.after_include, self.has_result) = (true, true),
                    Effect::CheckProperties => self.has_concluded = dialect == Dialect::Kind2,
                    Effect::System { is_node: true } if self.last_word == Some(self.position) => {
                        self.has_concluded = true;
                        return Some(Standing::LastNode);
                    }
                    _ => {}
                }
            }
        }
        None
    }
}
