//! SMT-LIB 3 in the checker: its types, applications, commands and modules.
//!
//! `let`, `match`, annotations and datatypes are those of version 2, over this version's names.

mod apply;
mod binders;
mod categories;

mod declare;
mod declare_types;
mod derived;
mod externs;

mod infer;
mod interface;

mod modules;
mod obligations;
mod overloads;
mod restrict;
mod scope;
mod types;
mod values;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smtls_terms::{Name, Parameter, Sort};

use crate::db::smt3::grammar::Category;
use crate::db::smt3::{Annotated, Type};

#[derive(Default)]
pub(super) struct State {
    /// The module whose commands are being read.
    module: Option<Name>,
    /// Externs are taken on trust, so that modules can refer to each other without a cycle.
    pub unlinked: bool,
    /// The module's `:opaque` types, which only it can see through.
    opaque: infer::OpaqueTypes,
    values: values::Values,
    variables_made: u32,
    /// The categories that bound variables are restricted to.
    carried: FxHashMap<Sort, Vec<Category>>,
    /// The functions that still have restricted parameters, by the number of their value.
    partial: FxHashMap<u32, Rc<apply::Callable>>,
    /// The annotations that a definition's type has for the `lambda` that is its body.
    inherited: Vec<Annotated>,
    last_lambda: Option<binders::Lambda>,
    /// The modules whose external symbols the current command mentions.
    needs: Vec<Name>,
    /// While an interface is read, the types that its entry names.
    types_named: Option<Vec<(crate::db::Found, smtls_syntax::TextRange)>>,

    /// The index of the current command's first declaration.
    pub first_declaration: usize,
}

impl State {
    pub fn in_module(&self) -> bool {
        self.module.is_some()
    }

    /// A parameter that shows as `name`, and is no other variable of this command.
    fn fresh(&mut self, name: &str) -> Sort {
        self.variables_made += 1;
        Sort::variable(Parameter::Fresh { name: name.into(), number: self.variables_made })
    }

    /// A fresh parameter that shows as `variable` does.
    fn fresh_like(&mut self, variable: Sort) -> Sort {
        match variable.as_parameter().and_then(Parameter::name) {
            Some(name) => self.fresh(name),
            None => self.fresh(&variable.to_string()),
        }
    }

    /// The type with new names for its variables, so that two uses of it do not share them.
    fn freshen(&mut self, ty: &Type, by: &mut crate::db::smt3::normal::Substitution) -> Type {
        for variable in ty.parts().filter_map(|part| part.variable) {
            let fresh = self.fresh_like(variable);
            by.0.push((variable, fresh));
        }
        ty.substitute(by)
    }
}
