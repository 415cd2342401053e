//! Sorts as they are written.

use smtls_syntax::{Kind, Sexp, TextRange};
use smtls_terms::{Head, Sort, UBig, WIDEST, with_stack};

use super::form::Named;
use crate::base::code::Code;
use crate::base::dialect::Dialect;
use crate::base::text::{count, shown};
use crate::base::theories::{self, BuiltinSort, Support};
use crate::db::Found;
use crate::db::declaration::{Meaning, Namespace};
use crate::db::finding::{Finding, Place, Remark};
use crate::infer::Checker;
use crate::typed::{NodeKind, Target};

/// The most heads and leaves of a sort, which `define-sort` can double with each use.
const LARGEST_SORT: u32 = 1 << 20;

pub(in crate::infer) fn theory_sort(name: &'static str, args: &[Sort]) -> Sort {
    let is = |name| matches!(args, [only] if only.head() == Some(&Head::Theory(name)));
    match name {
        "Seq" if is("Unicode") => theory_sort("String", &[]),
        "RegEx" if is("String") => theory_sort("RegLan", &[]),
        _ => Sort::apply(Head::Theory(name), args),
    }
}

impl<'a> Checker<'a> {
    pub(in crate::infer) fn sort(&mut self, sexp: Sexp<'a>) -> Sort {
        let sort = match self.is_v3() {
            true => self.sort_v3(sexp),
            false => with_stack(|| self.written_sort(sexp)).unwrap_or(Sort::ERROR),
        };
        self.within_size_limit(sort, sexp.range())
    }

    pub(in crate::infer) fn within_size_limit(&mut self, sort: Sort, range: TextRange) -> Sort {
        if sort.size() <= LARGEST_SORT {
            return sort;
        }
        let message = format!(
            "written out, this sort has more than {LARGEST_SORT} parts, which is smtls's limit"
        );
        self.fail(Finding::new(Code::LimitExceeded, range, message)).sort
    }

    fn written_sort(&mut self, sexp: Sexp<'a>) -> Option<Sort> {
        let mut rest = sexp.items();
        let head = if sexp.is_list() { rest.next().unwrap_or(sexp) } else { sexp };
        if sexp.is_list() && head.is_word("_") {
            return self.indexed_sort(sexp);
        }
        let name = head.symbol().filter(|_| !smtls_syntax::ast::is_reserved(head.text()));
        let Some(name) = name else { return self.malformed(head, "a sort") };
        let named = Named { name, range: head.range() };
        if name == "IntRange" && self.context.dialect == Dialect::Kind2 && sexp.is_list() {
            self.leaf(sexp.range(), || NodeKind::InnerRange);
            return self.int_range(sexp).map(|_| Sort::int());
        }
        if let Some(&(_, binding)) =
            self.sort_parameters.iter().rev().find(|(known, _)| *known == name)
        {
            self.refers(named.range, || Target::SortParameter(binding));
            return self.has_sort_arity(sexp, name, 0, None).then(|| Sort::parameter(name));
        }
        let builtin = theories::sort(name);
        let mut declared = match builtin {
            Some(_) => self.lookup_builtin_name(name, Namespace::Sorts),
            None => self.lookup(name, Namespace::Sorts),
        };
        if declared.is_empty() && builtin.is_none() {
            declared = self.lookup_before_reset(named, Namespace::Sorts);
        }
        // A broken datatype is taken to declare every name in it, `Int` too.
        let declared = declared
            .iter()
            .find(|found| found.declaration.meaning != Meaning::Broken)
            .or(declared.first().filter(|_| builtin.is_none()));
        let is_smttc_name = self.context.dialect == Dialect::Smttc && !sexp.is_list();
        match (declared, builtin) {
            (Some(found), _) => self.declared_sort(sexp, named, found),
            (_, Some(builtin))
                if !(is_smttc_name
                    && (builtin.arity > 0 || builtin.section.support != Support::Standard)) =>
            {
                self.builtin_sort(sexp, named, builtin)
            }
            _ if is_smttc_name => Some(self.undeclared_sort(named)),
            _ => {
                self.unknown(named, Namespace::Sorts, "sort");
                rest.filter(|arg| arg.kind() != Kind::Numeral).for_each(|arg| _ = self.sort(arg));
                None
            }
        }
    }

    /// The sort has more values than the written type.
    pub(in crate::infer) fn drops_a_bound(&mut self, what: &'static str) {
        let is_in_module = self.v3.in_module();
        self.leaf(TextRange::default(), || NodeKind::LostBound { what, is_in_module });
    }

    fn sort_arguments(&mut self, sexp: Sexp<'a>) -> Vec<Sort> {
        sexp.items().skip(1).map(|arg| self.sort(arg)).collect()
    }

    fn has_sort_arity(
        &mut self,
        sexp: Sexp<'a>,
        name: &str,
        arity: usize,
        declared: Option<Place>,
    ) -> bool {
        let given = sexp.items().skip(1).count();
        if given == arity {
            if sexp.is_list() && arity == 0 {
                let message =
                    "a sort without arguments has no parentheses in the standard; z3 accepts them";
                self.report(
                    Finding::new(Code::NonstandardSyntax, sexp.range(), message)
                        .respell(sexp.items().next().unwrap_or(sexp).text()),
                );
            }
            return true;
        }
        let message = format!(
            "the sort `{}` takes {}, but has {given}",
            shown(name),
            count(arity, "argument")
        );
        let mut finding = Finding::new(Code::SortArity, sexp.range(), message);
        finding.related.extend(declared.map(|place| (place, Remark::Here("declared"))));
        self.report(finding);
        false
    }

    fn declared_sort(&mut self, sexp: Sexp<'a>, named: Named<'a>, found: &Found) -> Option<Sort> {
        self.mention(named.range, found.id);
        let Meaning::Sort(definition) = &found.declaration.meaning else { return None };
        if self.bare_datatypes && found.id.command == self.id && !sexp.is_list() {
            return Some(definition.body);
        }
        let fits = self.has_sort_arity(
            sexp,
            named.name,
            definition.params.len(),
            Some(Place::Name(found.id)),
        );
        let args = if fits { self.sort_arguments(sexp) } else { return None };
        Some(definition.body.instantiate(&definition.params, &args))
    }

    fn builtin_sort(
        &mut self,
        sexp: Sexp<'a>,
        named: Named<'a>,
        builtin: &'static BuiltinSort,
    ) -> Option<Sort> {
        if !self.admit_sort(named, builtin) {
            return None;
        }
        let name = builtin.name;
        if builtin.indexed {
            return self.unindexed_sort(sexp, builtin);
        }
        let given = sexp.items().skip(1).count();
        let is_variadic = match name {
            "Tuple" | "Relation" | "Table" => sexp.is_list() || name == "Tuple",
            "->" | "Array" => given > 2,
            _ => false,
        };
        if !is_variadic && !self.has_sort_arity(sexp, name, builtin.arity, None) {
            return None;
        }
        let args = self.sort_arguments(sexp);
        Some(match name {
            "->" => Sort::arrow(&args[..given - 1], args[given - 1]),
            "Array" => {
                self.check_array_sort(sexp.range(), &args);
                Sort::apply(Head::Array, args)
            }
            "Relation" => theory_sort("Set", &[theory_sort("Tuple", &args)]),
            "Table" => theory_sort("Bag", &[theory_sort("Tuple", &args)]),
            _ if builtin.arity == 0 => builtin.pattern,
            _ => theory_sort(name, &args),
        })
    }

    /// `(BitVec 8)`, without its `_`.
    fn unindexed_sort(&mut self, sexp: Sexp<'a>, builtin: &'static BuiltinSort) -> Option<Sort> {
        let indices: Vec<&str> = sexp.items().skip(1).map(Sexp::text).collect();
        let message =
            format!("`{}` is an indexed sort, written `{}`", builtin.name, builtin.pattern);
        let mut finding = Finding::new(Code::InvalidIndex, sexp.range(), message);
        if indices.len() == builtin.arity {
            finding = finding.did_you_mean(format!("(_ {} {})", builtin.name, indices.join(" ")));
        }
        self.report(finding);
        None
    }

    fn indexed_sort(&mut self, sexp: Sexp<'a>) -> Option<Sort> {
        let mut form = self.form(sexp, "_ NAME INDEX...")?;
        form.rest.next();
        let named = self.name_part(&mut form)?;
        let Some(builtin) = theories::sort(named.name).filter(|builtin| builtin.indexed) else {
            let message = format!("unknown indexed sort `{}`", shown(named.name));
            let mut finding = Finding::new(Code::UnknownSort, named.range, message);
            let indexed = theories::all_sorts().filter(|sort| sort.indexed).map(|sort| sort.name);
            if let Some(near) = crate::base::suggest::nearest(named.name, indexed) {
                finding = finding.did_you_mean(near);
            }
            self.report(finding);
            return None;
        };
        if !self.admit_sort(named, builtin) {
            return None;
        }
        let indices: Vec<Sexp<'a>> = form.rest.collect();
        if indices.len() != builtin.arity {
            let message = format!("`{}` is written `{}`", builtin.name, builtin.pattern);
            self.report(Finding::new(Code::InvalidIndex, sexp.range(), message));
            return None;
        }
        match (builtin.name, &indices[..]) {
            ("BitVec", &[width]) => {
                let bits = self.small_numeral(width)?;
                Some(self.bit_vector_sort(bits.into(), width.range()))
            }
            ("FloatingPoint", &[exponent, significand]) => {
                let sizes = [self.small_numeral(exponent)?, self.small_numeral(significand)?];
                Some(self.float_sort(sizes, exponent.range().cover(significand.range())))
            }
            _ => match indices[0].text().parse::<UBig>() {
                Ok(size) if indices[0].kind() == Kind::Numeral => {
                    Some(theory_sort(builtin.name, &[Sort::index(size)]))
                }
                _ => self.malformed(indices[0], "a numeral"),
            },
        }
    }

    pub(in crate::infer) fn bit_vector_sort(&mut self, width: u64, range: TextRange) -> Sort {
        let finding = match u32::try_from(width) {
            Ok(width @ 1..=WIDEST) => return Sort::bit_vector(width),
            Ok(0) => Finding::new(Code::InvalidIndex, range, "a bit-vector has at least 1 bit"),
            _ => Finding::new(
                Code::LimitExceeded,
                range,
                format!("smtls handles bit-vectors of at most {WIDEST} bits"),
            ),
        };
        self.fail(finding).sort
    }

    pub(in crate::infer) fn float_sort(&mut self, sizes: [u32; 2], range: TextRange) -> Sort {
        if sizes.iter().any(|&size| size < 2) {
            let message = "the exponent and the significand each have at least 2 bits";
            return self.fail(Finding::new(Code::InvalidIndex, range, message)).sort;
        }
        theory_sort("FloatingPoint", &sizes.map(Sort::index))
    }
}
