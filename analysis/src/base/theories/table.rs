//! Reads the `.sig` files. They are part of the program, so a mistake in one is a panic that any
//! test meets.

use smtls_syntax::{Kind, Sexp, Tree, ast};
use smtls_terms::{Head, Op, Sort};

use super::{Builtin, BuiltinSort, Section, Support, Table, Typing};
use crate::base::logic::Features;
use crate::base::signature::Signature;

const CORE: Section = Section {
    theory: "Core",
    needs: Features::NONE,
    expects: Features::NONE,
    support: Support::Standard,
};

pub(super) fn read(sources: &[&'static str]) -> Table {
    let mut table = Table::default();
    for &source in sources {
        let tree = Tree::parse(source);
        let mut reader = Reader { source, section: CORE, table: &mut table };
        let mut previous_end = 0;
        for entry in tree.items() {
            let above = &source[previous_end..entry.range().start().into()];
            reader.entry(entry, above.trim().trim_start_matches("; "));
            previous_end = entry.range().end().into();
        }
    }
    table
}

struct Reader<'t> {
    source: &'static str,
    section: Section,
    table: &'t mut Table,
}

/// The attributes of an entry.
struct Attributes<'a>(Vec<ast::Attribute<'a>>);

impl<'a> Attributes<'a> {
    fn of(entry: Sexp<'a>) -> Self {
        Attributes(ast::attributes(entry.items()).flatten().collect())
    }

    fn has(&self, name: &str) -> bool {
        self.0.iter().any(|attribute| attribute.name() == name)
    }

    fn value(&self, name: &str) -> Option<Sexp<'a>> {
        self.0.iter().find(|attribute| attribute.name() == name)?.value
    }

    fn support(&self, name: &str) -> Option<Support> {
        self.value(name).map(|who| match who.text() {
            "z3" => Support::Z3,
            "cvc5" => Support::Cvc5,
            "both" => Support::Both,
            "fortress" => Support::Fortress,
            other => panic!("unknown solver `{other}`"),
        })
    }

    fn features(&self, name: &str) -> Features {
        let words = self.value(name).into_iter().flat_map(Sexp::items);
        words.fold(Features::NONE, |all, word| all | Features::named(word.text()))
    }
}

impl Reader<'_> {
    fn text(&self, sexp: Sexp<'_>) -> &'static str {
        &self.source[sexp.range()]
    }

    fn entry(&mut self, entry: Sexp<'_>, comment: &str) {
        let parts: Vec<_> = entry.items().take_while(|item| item.kind() != Kind::Keyword).collect();
        let attributes = Attributes::of(entry);
        let means = attributes.value(":means").map(|name| self.text(name));
        let summary =
            means.map_or(comment.to_owned(), |name| format!("Another name for `{name}`."));
        match parts[0].text() {
            "theory" => {
                self.section = Section {
                    theory: self.text(parts[1]).trim_matches('"'),
                    needs: attributes.features(":needs"),
                    expects: attributes.features(":expects"),
                    support: attributes.support(":by").unwrap_or(Support::Standard),
                }
            }
            "sort" => {
                let (name, args, indexed) = self.application(parts[1]);
                let meaning = attributes.value(":is").or(attributes.value(":means"));
                let pattern = self.sort(meaning.unwrap_or(parts[1]));
                let (section, arity) = (self.section, args.len());
                let sort = BuiltinSort { name, section, summary, pattern, arity, indexed, means };
                self.table.sorts.insert(name, sort);
            }
            _ => self.function(&parts, &attributes, summary, means),
        }
    }

    fn function(
        &mut self,
        parts: &[Sexp<'_>],
        attributes: &Attributes<'_>,
        summary: String,
        means: Option<&'static str>,
    ) {
        let (name, indices, _) = self.application(parts[0]);
        let mut params: Vec<Sort> = parts[1..].iter().map(|&sort| self.sort(sort)).collect();
        let result = params.pop().expect("an operator has a result");
        let associativity = [":left-assoc", ":right-assoc", ":chainable", ":pairwise"]
            .into_iter()
            .find(|name| attributes.has(name));
        let repeated = attributes.value(":repeat").and_then(|index| index.text().parse().ok());
        let repeated = repeated.or(associativity.map(|name| usize::from(name != ":right-assoc")));
        let typing = match (attributes.has(":custom"), attributes.has(":computed")) {
            (true, _) => Typing::Custom,
            (_, true) => Typing::Computed,
            _ => Typing::Signature,
        };
        self.table.functions.entry(name).or_default().push(Builtin {
            name,
            section: self.section,
            summary,
            indices: indices.iter().map(|index| Sort::parameter(index.text())).collect(),
            any_indices: attributes.has(":any-indices"),
            positive_indices: attributes.has(":positive"),
            signature: Signature { params: params.into(), result, repeated },
            associativity,
            typing,
            lone: attributes.support(":lone"),
            numeric: attributes.has(":numeric"),
            exact: attributes.has(":exact"),
            inferred: attributes.has(":inferred"),
            is_identity: attributes.has(":identity"),
            means,
            op: Op::from_name(means.unwrap_or(name)).filter(|_| !attributes.has(":opaque")),
        });
    }

    /// The name and arguments of `name`, `(name argument...)` or `(_ name index...)`.
    fn application<'a>(&self, sexp: Sexp<'a>) -> (&'static str, Vec<Sexp<'a>>, bool) {
        let mut items = sexp.items();
        let indexed = items.next_if(|first| first.is_word("_")).is_some();
        (self.text(items.next().unwrap_or(sexp)), items.collect(), indexed)
    }

    fn sort(&self, sexp: Sexp<'_>) -> Sort {
        let (name, args, _) = self.application(sexp);
        let args: Vec<Sort> = args.into_iter().map(|arg| self.sort(arg)).collect();
        let head = match name {
            _ if sexp.kind() == Kind::Numeral => return Sort::index(name.parse::<u32>().unwrap()),
            _ if name.len() == 1 => return Sort::parameter(name),
            "->" => return Sort::arrow(&args[..args.len() - 1], args[args.len() - 1]),
            "Bool" => Head::Bool,
            "Int" => Head::Int,
            "Real" => Head::Real,
            "BitVec" => Head::BitVec,
            "Array" => Head::Array,
            _ => Head::Theory(name),
        };
        Sort::apply(head, args)
    }
}
