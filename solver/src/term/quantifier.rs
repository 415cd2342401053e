//! Universal formulas, with the attributes that steer their instantiation.

use smtls_terms::{Name, Sort};

use super::{Args, Kind, Term, Terms};

pub struct Quantifier {
    pub variables: Args,
    /// Its patterns are terms, so that instances of an outer quantifier reach into them.
    pub hints: Term,
    pub body: Term,
}

pub struct Attributes {
    pub name: Name,
    /// What an instance adds to the generation of the terms that it was made for.
    pub weight: u32,
}

impl Quantifier {
    /// From the arguments of a [`Kind::Forall`].
    pub fn of(args: &[Term]) -> Quantifier {
        let [variables @ .., hints, body] = args else { unreachable!("a quantifier has a body") };
        Quantifier { variables: variables.into(), hints: *hints, body: *body }
    }
}

impl Terms {
    pub fn forall(&mut self, Quantifier { mut variables, hints, body }: Quantifier) -> Term {
        if !self.has_variable(body) || variables.is_empty() {
            return body;
        }
        self.has_quantifiers = true;
        variables.extend([hints, body]);
        self.make(Kind::Forall, Sort::bool(), &variables)
    }

    pub fn quantifier(&self, universal: Term) -> Quantifier {
        Quantifier::of(self.args(universal))
    }

    pub fn attributes(&self, universal: Term) -> &Attributes {
        let Kind::Hints(place) = self.kind(self.quantifier(universal).hints) else {
            unreachable!("a quantifier has hints")
        };
        &self.attributes[place as usize]
    }

    /// The terms of each `:pattern`, or of each `:no-pattern`.
    pub fn patterns(&self, hints: Term, kind: Kind) -> impl Iterator<Item = &[Term]> {
        let wanted = self.args(hints).iter().filter(move |&&hint| self.kind(hint) == kind);
        wanted.map(|&hint| self.args(hint))
    }
}
