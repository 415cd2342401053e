//! Closure and cardinality as plain terms.

use smtls_terms::{FunctionId, Op, Sort, TermId};

use super::{Matrix, Result, Translator};
use crate::answer::Reason;

impl Translator<'_> {
    fn edge(
        &mut self,
        relation: FunctionId,
        from: TermId,
        to: TermId,
        fixed: &[TermId],
    ) -> Result<TermId> {
        self.step()?;
        if self.source.store[relation].params.len() == 1 {
            let successor = self.apply(relation, &[from])?;
            return Ok(self.target.equal(successor, to));
        }
        self.apply(relation, &[&[from, to], fixed].concat())
    }

    pub(super) fn closure(
        &mut self,
        relation: FunctionId,
        reflexive: bool,
        args: &[TermId],
    ) -> Result<TermId> {
        let sort = self.source.store[relation].params[0];
        let mut ways = Vec::from_iter(reflexive.then(|| self.target.equal(args[0], args[1])));
        match self.literals(sort)? {
            Some(vertices) => {
                let paths = self.warshall(relation, &vertices, &args[2..])?;
                for (&start, row) in vertices.iter().zip(paths.chunks(vertices.len())) {
                    let starts_here = self.target.equal(args[0], start);
                    if self.target.as_bool(starts_here) == Some(false) {
                        continue;
                    }
                    for (&end, &path) in vertices.iter().zip(row) {
                        let ends_here = self.target.equal(args[1], end);
                        ways.push(self.target.and(&[starts_here, ends_here, path]));
                    }
                }
            }
            None => {
                let predicate = self.approximation(relation)?;
                ways.push(self.target.call(predicate, args));
            }
        }
        Ok(self.target.or(&ways))
    }

    fn warshall(
        &mut self,
        relation: FunctionId,
        vertices: &[TermId],
        fixed: &[TermId],
    ) -> Result<Matrix> {
        let key = (relation, fixed.to_vec());
        if let Some(known) = self.matrices.get(&key) {
            return Ok(known.clone());
        }
        let (size, sort) = (vertices.len(), self.source.store[relation].params[0]);
        let mut paths = Vec::new();
        for &from in vertices {
            for &to in vertices {
                paths.push(self.edge(relation, from, to, fixed)?);
            }
        }
        for (via, &vertex) in vertices.iter().enumerate() {
            let member = self.member(sort, vertex);
            for from in (0..size).filter(|&from| from != via) {
                for to in (0..size).filter(|&to| to != via) {
                    self.step()?;
                    let through = [member, paths[from * size + via], paths[via * size + to]];
                    let through = self.target.and(&through);
                    paths[from * size + to] = self.target.or(&[paths[from * size + to], through]);
                }
            }
        }
        Ok(self.matrices.entry(key).or_insert(paths.into()).clone())
    }

    /// A predicate with the first-order properties of the closure.
    fn approximation(&mut self, relation: FunctionId) -> Result<FunctionId> {
        if let Some(&known) = self.approximations.get(&relation) {
            return Ok(known);
        }
        self.is_exact = false;
        let function = self.source.store[relation].clone();
        let (sort, fixed_sorts) = (function.params[0], function.params.get(2..).unwrap_or(&[]));
        let (variables, terms) = self.fresh_variables(&[&[sort; 3], fixed_sorts].concat());
        let (&[via, start, end], fixed) = terms.split_first_chunk().expect("three were made");
        let params: Vec<_> = terms[1..].iter().map(|&term| self.target.store[term].sort).collect();
        let predicate = self.target.declare(format!("{}+", function.name), &params, Sort::bool());
        let [whole, head, tail] = [[start, end], [start, via], [via, end]]
            .map(|ends| self.target.call(predicate, &[&ends, fixed].concat()));
        let direct = self.edge(relation, start, end, fixed)?;
        let first = self.edge(relation, start, via, fixed)?;
        let last = self.edge(relation, via, end, fixed)?;
        let target = &mut self.target;
        let joined = target.and(&[head, tail]);
        let mut axioms =
            vec![(1, target.implies(direct, whole)), (0, target.implies(joined, whole))];
        for parts in [[first, tail], [head, last]] {
            let longer = target.and(&parts);
            let longer = target.quantify(false, &variables[..1], longer);
            let either = target.or(&[direct, longer]);
            axioms.push((1, target.implies(whole, either)));
        }
        for (unused, axiom) in axioms {
            self.assertions.push(target.quantify(true, &variables[unused..], axiom));
        }
        self.approximations.insert(relation, predicate);
        Ok(predicate)
    }

    pub(super) fn cardinality(&mut self, id: TermId, predicate: FunctionId) -> Result<TermId> {
        let sort = self.source.store[predicate].params[0];
        let Some(values) = self.literals(sort)? else {
            let cause = format!("a cardinality over {}, which has no scope", sort.brief());
            return Err(Reason::Unsupported { cause, term: Some(id) });
        };
        let (zero, one) = (self.target.int(0), self.target.int(1));
        let mut bits = vec![zero];
        for value in values {
            let counts = [self.member(sort, value), self.apply(predicate, &[value])?];
            let counts = self.target.and(&counts);
            bits.push(self.target.ite(counts, one, zero));
        }
        Ok(self.target.op(Op::Add, Sort::int(), &bits))
    }
}
