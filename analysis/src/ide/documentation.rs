//! The pages that goto opens for what is built in.

use std::ops::Range;
use std::sync::Arc;

use smtls_syntax::COMMANDS;

use super::goto::Definition;
use super::hover::{builtin_signature, origin};
use super::markdown::{code_block, code_span, escape};
use super::{Cursor, keywords};
use crate::base::theories::{self, Section};
use crate::db::library::OtherFile;
use crate::db::smt3::standard;
use crate::incremental::snapshot::Analysis;
use crate::typed::Target;

/// Markdown, and where the entry that is asked for has its name.
struct Page {
    title: String,
    text: String,
    name: Range<usize>,
}

impl Page {
    fn new(title: &str) -> Page {
        Page { title: title.to_owned(), text: format!("# {}\n", escape(title)), name: 0..0 }
    }

    fn entry(&mut self, name: &str, is_wanted: bool, form: &str, paragraphs: &[&str]) {
        self.text += "\n## ";
        if is_wanted {
            self.name = self.text.len() + 1..self.text.len() + 1 + name.len();
        }
        self.text += &format!("{}\n\n{}\n", code_span(name), code_block(form));
        paragraphs.iter().for_each(|paragraph| self.text += &format!("\n{paragraph}\n"));
    }
}

fn theory(section: Section, target: &Target) -> Page {
    let mut page = Page::new(section.theory);
    let mut sorts: Vec<_> =
        theories::all_sorts().filter(|s| s.section.theory == section.theory).collect();
    sorts.sort_by_key(|sort| sort.name);
    for sort in sorts {
        let is_wanted =
            matches!(target, Target::BuiltinSort(wanted) if std::ptr::eq(*wanted, sort));
        page.entry(
            sort.name,
            is_wanted,
            &sort.pattern.to_string(),
            &[&sort.summary, &origin(sort.section)],
        );
    }
    let mut all: Vec<_> =
        theories::all_functions().filter(|f| f.section.theory == section.theory).collect();
    all.sort_by_key(|builtin| builtin.name);
    for builtin in all {
        let is_wanted = matches!(target, Target::Builtin(wanted) if std::ptr::eq(*wanted, builtin));
        let paragraphs = [&*builtin.summary, &origin(builtin.section)];
        page.entry(builtin.name, is_wanted, &builtin_signature(builtin), &paragraphs);
    }
    page
}

impl Analysis {
    /// Where a built-in is described. The file is generated, and its path is a bare name.
    pub fn documentation(&self, offset: usize) -> Option<Definition> {
        let cursor = Cursor::at(self, offset)?;
        let (fact, target) = cursor.name()?;
        let page = match target {
            Target::Builtin(builtin) => theory(builtin.section, target),
            Target::BuiltinSort(sort) => theory(sort.section, target),
            Target::Command(wanted) => {
                let mut page = Page::new("Commands");
                for spec in COMMANDS {
                    page.entry(spec.name, spec.kind == wanted.kind, &spec.usage(), &[spec.summary]);
                }
                page
            }
            Target::Keyword(wanted) => {
                keywords::describe(wanted)?;
                let mut page = Page::new("Forms");
                for word in keywords::WORDS.split(' ') {
                    let (form, meaning) = keywords::describe(word)?;
                    page.entry(word, word == *wanted, form, &[meaning]);
                }
                page
            }
            Target::Declared(id) if self.provenance(id.command)?.file.is_none() => {
                let mut page = Page::new("Standard modules");
                let block = code_block(&standard::SOURCE);
                let start = page.text.len() + 1 + block.find('\n')? + 1;
                page.text += &format!("\n{block}\n");
                let name = self.absolute(id.command, self.declaration(*id).1.name);
                Page { name: start + name.start..start + name.end, ..page }
            }
            _ => return None,
        };
        let stem = page.title.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
        Some(Definition {
            origin: self.absolute(cursor.command, fact.range),
            file: Some(Arc::new(OtherFile { path: format!("{stem}.md").into(), text: page.text })),
            whole: page.name.clone(),
            name: page.name,
        })
    }
}
