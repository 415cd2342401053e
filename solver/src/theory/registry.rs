//! Turns the list of theories into static dispatch, so that a hook left empty costs nothing.

macro_rules! theories {
    ($($field:ident: $theory:ident,)*) => {
        $(pub use self::$field::$theory;)*

        #[derive(Default)]
        pub struct Theories {
            $(pub $field: $theory,)*
        }

        crate::undo::scopes!(Theories { scoped: $($field),*; lasting: });

        #[derive(Default)]
        #[allow(dead_code, reason = "some theories keep nothing about a model")]
        pub struct Models {
            $(pub $field: <$theory as Theory>::Model,)*
        }

        #[derive(Clone, Copy, Debug)]
        pub enum TheoryId {
            $($theory,)*
        }

        #[derive(Clone, PartialEq, Eq, Hash)]
        pub enum Lemma {
            Formula(Term),
            Clause(Vec<Lit>),
            /// No fact, but a formula that the next candidate should make true if it can.
            Prefer(Term),
            $($theory(<$theory as Theory>::Lemma),)*
        }

        impl Theories {
            pub fn translate(terms: &mut Terms, application: &Application<'_>) -> Option<Term> {
                None$(.or_else(|| $theory::translate(terms, application)))*
            }

            pub fn rebuild(terms: &mut Terms, term: Term, args: &[Term]) -> Option<Term> {
                None$(.or_else(|| $theory::rebuild(terms, term, args)))*
            }

            pub fn evaluate(evaluation: &Evaluation<'_>, term: Term, args: &[Value]) -> Option<Value> {
                None$(.or_else(|| $theory::evaluate(evaluation, term, args)))*
            }

            pub fn evaluate_lazily(evaluation: &mut Evaluation<'_>, term: Term) -> Option<Option<Value>> {
                None$(.or_else(|| $theory::evaluate_lazily(evaluation, term)))*
            }

            pub fn is_application(engine: &Engine, term: Term) -> bool {
                $($theory::is_application(engine, term))||*
            }

            pub fn register_atom(
                engine: &mut Engine,
                atom: Term,
                polarity: Polarity,
                known: Option<Lit>,
            ) -> Outcome<Option<Lit>> {
                $(if let Some(literal) = $theory::register_atom(engine, atom, polarity, known)? {
                    return Ok(Some(literal));
                })*
                Ok(None)
            }

            pub fn register_term(engine: &mut Engine, term: Term) -> Outcome<()> {
                $(if $theory::owns(engine.terms.class(term)) {
                    $theory::register_term(engine, term)?;
                })*
                Ok(())
            }

            pub fn register_node(engine: &mut Engine, term: Term) {
                $($theory::register_node(engine, term);)*
            }

            pub fn register_fact(engine: &mut Engine, atom: Term) {
                $($theory::register_fact(engine, atom);)*
            }

            pub fn add_lemma(engine: &mut Engine, lemma: Lemma) -> Outcome<()> {
                match lemma {
                    Lemma::Formula(formula) => engine.assert(formula),
                    Lemma::Clause(clause) => Ok(engine.add_clause(&clause)),
                    Lemma::Prefer(formula) => engine.prefer(formula),
                    $(Lemma::$theory(lemma) => {
                        tracing::trace!(theory = stringify!($field), "lemma");
                        $theory::add_lemma(engine, lemma)
                    })*
                }
            }

            pub fn begin_check(&mut self) {
                $(self.$field.begin_check();)*
            }

            pub fn begin_search(engine: &mut Engine) {
                $($theory::begin_search(engine);)*
            }

            pub fn is_propositional(engine: &Engine) -> bool {
                $($theory::is_propositional(engine))&&*
            }

            pub fn incompleteness(&self) -> Option<(&'static str, Term)> {
                None$(.or_else(|| self.$field.incompleteness()))*
            }

            #[inline]
            pub fn assert(&mut self, literal: Lit, conflict: &mut Vec<Lit>) -> Result<(), Failure> {
                $(self.$field.assert(literal, conflict)?;)*
                Ok(())
            }

            /// Ends with the first theory that has something new for the search.
            #[inline]
            pub fn check(&mut self, effort: Effort, sink: &mut Sink<'_>) -> Result<(), Failure> {
                $(if sink.hand_to(TheoryId::$theory) {
                    self.$field.check(effort, sink)?;
                })*
                Ok(())
            }

            #[inline]
            pub fn fits(&self, literal: Lit) -> Option<bool> {
                None$(.or_else(|| self.$field.fits(literal)))*
            }

            /// At full effort, ends with the first theory that adds something.
            pub fn refine(engine: &mut Engine, effort: Effort) -> Outcome<bool> {
                let mut has_added = false;
                $(if !has_added || effort == Effort::Partial {
                    has_added |= $theory::refine(engine, effort)?;
                })*
                Ok(has_added)
            }

            pub fn wants_candidate(engine: &Engine) -> bool {
                $($theory::wants_candidate(engine))||*
            }

            pub fn explain(&mut self, cause: Cause, reasons: &mut Vec<Lit>) {
                match cause.theory {
                    $(TheoryId::$theory => self.$field.explain(cause, reasons),)*
                }
            }

            pub fn push(&mut self) {
                $(self.$field.push();)*
            }

            pub fn pop_to(&mut self, level: usize) {
                $(self.$field.pop_to(level);)*
            }

            pub fn begin_model(engine: &mut Engine, attempt: u32) -> Models {
                Models { $($field: $theory::begin_model(engine, attempt),)* }
            }

            pub fn value(candidate: &mut Candidate<'_>, term: Term) -> Outcome<Value> {
                let class = candidate.terms().class(term);
                $(if $theory::owns(class) {
                    return $theory::value(candidate, term);
                })*
                unreachable!("each class of sorts has a theory")
            }

            pub fn is_uninterpreted(candidate: &Candidate<'_>, term: Term) -> bool {
                $($theory::is_uninterpreted(candidate, term))||*
            }

            pub fn check_model(candidate: &mut Candidate<'_>, stage: Stage) -> Outcome<()> {
                $($theory::check_model(candidate, stage)?;)*
                Ok(())
            }
        }
    };
}

pub(super) use theories;
