//! Reads formulas as Horn clauses, by conversion to conjunctive normal form.
//!
//! A part without a predicate stays whole. Each universal quantifier that is dropped gets new
//! variables, so the clauses, with all their variables universal, say what the formulas say.

use rustc_hash::FxHashMap;
use smtls_terms::{FunctionId, Op, Sort, Term, TermId, TermKind, VariableId, with_stack};

use super::unsupported;
use crate::answer::Reason;
use crate::build::Builder;
use crate::limits::Limits;
use crate::tuning;

#[derive(Clone, PartialEq, Eq)]
pub struct Atom {
    pub predicate: FunctionId,
    pub args: Box<[TermId]>,
}

/// The body and the constraint imply the head. No head stands for `false`.
#[derive(Clone)]
pub struct Clause {
    pub body: Vec<Atom>,
    pub constraint: TermId,
    pub head: Option<Atom>,
}

impl Clause {
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().chain(&self.head)
    }

    pub fn conclusion(&self) -> Option<FunctionId> {
        self.head.as_ref().map(|head| head.predicate)
    }

    /// A formula under which the clause applies with `places` as the arguments of its atoms, in
    /// order. Its variables are the places and some of the clause's own, read existentially.
    pub fn applied(&self, build: &mut Builder, places: &[TermId]) -> TermId {
        let (mut parts, mut bound) = (vec![self.constraint], Vec::<(VariableId, TermId)>::new());
        for (&arg, &place) in self.atoms().flat_map(|atom| &atom.args).zip(places) {
            match build.store[arg].kind {
                TermKind::Variable(variable) if bound.iter().all(|pair| pair.0 != variable) => {
                    bound.push((variable, place));
                }
                _ => parts.push(build.equal(place, arg)),
            }
        }
        let whole = build.and(&parts);
        let whole = build.substitute(whole, &bound);
        without_defined_variables(build, whole, places)
    }
}

/// The one-point rule: `∃v. v = t ∧ φ` is `φ` with `t` for `v`.
fn without_defined_variables(build: &mut Builder, mut whole: TermId, kept: &[TermId]) -> TermId {
    for _ in 0..tuning::most_solved_horn_variables() {
        let solved = build.conjuncts(whole).into_iter().find_map(|part| {
            let term = &build.store[part];
            let (TermKind::Op(Op::Eq, _), &[a, b]) = (&term.kind, &*term.args) else { return None };
            [(a, b), (b, a)].into_iter().find_map(|(name, value)| {
                let TermKind::Variable(variable) = build.store[name].kind else { return None };
                let fits = build.store[name].sort == build.store[value].sort;
                (fits && !kept.contains(&name) && !build.free(value).contains(&variable))
                    .then_some((variable, value))
            })
        });
        let Some(pair) = solved else { break };
        whole = build.substitute(whole, &[pair]);
    }
    whole
}

/// `formulas` call no definition.
pub fn read(
    build: &mut Builder,
    formulas: &[TermId],
    limits: &Limits,
) -> Result<Vec<Clause>, Reason> {
    let mut reader = Reader { build, limits, steps: 0, contents: FxHashMap::default() };
    let mut clauses = Vec::new();
    for &formula in formulas {
        for Draft { body, conditions, head } in reader.drafts(formula, true)? {
            clauses.push(Clause { body, constraint: reader.build.and(&conditions), head });
        }
    }
    Ok(clauses)
}

#[derive(Clone, Default)]
struct Draft {
    body: Vec<Atom>,
    conditions: Vec<TermId>,
    head: Option<Atom>,
}

impl Draft {
    fn or(mut self, other: &Draft) -> Result<Draft, Reason> {
        if self.head.is_some() && other.head.is_some() && self.head != other.head {
            return Err(unsupported("a clause that concludes one of several relations"));
        }
        for atom in &other.body {
            if !self.body.contains(atom) {
                self.body.push(atom.clone());
            }
        }
        self.conditions.extend(&other.conditions);
        Ok(Draft { head: self.head.or_else(|| other.head.clone()), ..self })
    }
}

/// The most that a term holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Content {
    Plain,
    Quantifier,
    Predicate,
}

struct Reader<'a> {
    build: &'a mut Builder,
    limits: &'a Limits,
    steps: u32,
    contents: FxHashMap<TermId, Content>,
}

impl Reader<'_> {
    fn content(&mut self, id: TermId) -> Content {
        if let Some(&known) = self.contents.get(&id) {
            return known;
        }
        let term = &self.build.store[id];
        let own = match term.kind {
            TermKind::Call(_) => Content::Predicate,
            TermKind::Forall(_) | TermKind::Exists(_) => Content::Quantifier,
            _ => Content::Plain,
        };
        let args = term.args.clone();
        let content = args.iter().map(|&arg| with_stack(|| self.content(arg))).fold(own, Ord::max);
        self.contents.insert(id, content);
        content
    }

    /// Clauses that say that the formula has the truth value `sign`.
    fn drafts(&mut self, id: TermId, sign: bool) -> Result<Vec<Draft>, Reason> {
        self.limits.tick(&mut self.steps)?;
        within_limit(self.steps as usize / 10)?;
        let content = self.content(id);
        let Term { kind, args, .. } = self.build.store[id].clone();
        let is_logical =
            args.first().is_some_and(|&arg| self.build.store[arg].sort == Sort::bool());
        let signed = |sign: bool| args.iter().map(move |&arg| (arg, sign));
        with_stack(|| match (&kind, &*args, sign) {
            _ if content == Content::Plain => Ok(self.constraint(id, sign)),
            (TermKind::Op(Op::Not, _), &[arg], _) => self.drafts(arg, !sign),
            (TermKind::Op(op @ (Op::And | Op::Or), _), ..) => {
                self.junction((*op == Op::And) == sign, signed(sign))
            }
            (TermKind::Op(Op::Implies, _), &[.., last], _) => {
                self.junction(!sign, signed(!sign).take(args.len() - 1).chain([(last, sign)]))
            }
            (TermKind::Forall(bound), &[body], true)
            | (TermKind::Exists(bound), &[body], false) => {
                let body = renamed(self.build, body, bound);
                self.drafts(body, sign)
            }
            _ if content == Content::Quantifier => Ok(self.constraint(id, sign)),
            (&TermKind::Call(predicate), ..) => {
                if args.iter().any(|&arg| self.content(arg) == Content::Predicate) {
                    return Err(unsupported("a Horn clause with a relation inside an argument"));
                }
                let atom = Atom { predicate, args: args.clone() };
                let (body, head) = if sign { (vec![], Some(atom)) } else { (vec![atom], None) };
                Ok(vec![Draft { body, conditions: vec![], head }])
            }
            (TermKind::Op(Op::Ite, _), &[condition, yes, no], _) => {
                self.cases(condition, (yes, sign), (no, sign))
            }
            (TermKind::Op(op @ (Op::Eq | Op::Xor | Op::Distinct), _), &[a, b], _) if is_logical => {
                let agree = (*op == Op::Eq) == sign;
                self.cases(a, (b, agree), (b, !agree))
            }
            (TermKind::Forall(_) | TermKind::Exists(_), ..) => {
                Err(unsupported("a Horn clause with a relation under an existential quantifier"))
            }
            _ => Err(unsupported("a Horn clause with a relation inside an argument")),
        })
    }

    fn constraint(&mut self, id: TermId, sign: bool) -> Vec<Draft> {
        let violation = self.build.not_if(id, sign);
        match self.build.as_bool(violation) {
            Some(false) => vec![],
            _ => vec![Draft { conditions: vec![violation], ..Draft::default() }],
        }
    }

    fn cases(
        &mut self,
        condition: TermId,
        yes: (TermId, bool),
        no: (TermId, bool),
    ) -> Result<Vec<Draft>, Reason> {
        let mut drafts = self.junction(false, [(condition, false), yes])?;
        drafts.extend(self.junction(false, [(condition, true), no])?);
        Ok(drafts)
    }

    fn junction(
        &mut self,
        is_conjunction: bool,
        parts: impl IntoIterator<Item = (TermId, bool)>,
    ) -> Result<Vec<Draft>, Reason> {
        let mut all = if is_conjunction { vec![] } else { vec![Draft::default()] };
        for (part, sign) in parts {
            let own = self.drafts(part, sign)?;
            if is_conjunction {
                all.extend(own);
            } else if let [only] = &own[..] {
                all = all.into_iter().map(|draft| draft.or(only)).collect::<Result<_, _>>()?;
            } else {
                within_limit(all.len().saturating_mul(own.len()))?;
                let pairs = all.iter().flat_map(|a| own.iter().map(|b| a.clone().or(b)));
                all = pairs.collect::<Result<_, _>>()?;
            }
            within_limit(all.len())?;
        }
        Ok(all)
    }
}

fn within_limit(clauses: usize) -> Result<(), Reason> {
    match clauses > tuning::most_horn_clauses() {
        true => Err(unsupported("a formula that makes so many Horn clauses")),
        false => Ok(()),
    }
}

/// The term with new variables for `variables`.
pub fn renamed(build: &mut Builder, term: TermId, variables: &[VariableId]) -> TermId {
    let twin = |&variable: &VariableId| {
        let old = build.store[variable].clone();
        let new = build.store.add_variable(old.name, old.sort);
        (variable, build.variable(new))
    };
    let pairs: Vec<_> = variables.iter().map(twin).collect();
    build.substitute(term, &pairs)
}
