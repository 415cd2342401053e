//! Random terms with the operators that only z3 has.

use crate::generate::Sort::{Array, Bits, Bool, Grid, Int, List, Pair, Predefined};
use crate::generate::{Generator, Sort};

impl Generator<'_> {
    pub fn derived(&mut self, sort: Sort, depth: u32) -> Option<String> {
        match (self.random.u8(..6), sort, self.sort()) {
            (0 | 1, Bool, _) => {
                let count = self.random.usize(1..5);
                let (name, numbers) = match self.random.bool() {
                    true => (self.word_of("at-most at-least"), 1),
                    false => (self.word_of("pble pbge pbeq"), count + 1),
                };
                let numbers: String =
                    (0..numbers).map(|_| format!(" {}", self.random.u8(..4))).collect();
                self.apply(&format!("(_ {name}{numbers})"), &vec![Bool; count], 0)
            }
            (2 | 3, Bool, word @ Bits(_)) => {
                self.any_of("bvumul_noovfl bvsmul_noovfl bvsmul_noudfl", &[word; 2], depth)
            }
            (_, Bool, list @ Predefined(_)) => self.any_of("is-nil is-insert", &[list], depth),
            (2 | 3, Bool, set @ Array(_, Bool)) => self.apply("subset", &[set; 2], depth),
            (0, Int, _) => Some(format!("(rem {} {})", self.term(Int, depth), self.literal(Int)?)),
            (0..3, Bits(_), _) => {
                self.any_of("ext_rotate_left ext_rotate_right", &[sort; 2], depth)
            }
            (_, _, list @ Predefined(&item)) if item == sort => self.apply("head", &[list], depth),
            (_, _, grid @ Grid(&part)) if part == sort => {
                self.apply("select", &[grid, part, part], depth)
            }
            (_, _, Array(&index, &element)) if element == sort => {
                let array = self.array_formula(index, element, depth)?;
                Some(format!("(select {array} {})", self.term(index, depth)))
            }
            (0 | 1, Array(&index, &element), _) => self.array_formula(index, element, depth),
            (_, Grid(&part), _) => self.apply("store", &[sort, part, part, part], depth),
            (0, Predefined(_), _) => self.apply("tail", &[sort], depth),
            (1, Predefined(&item), _) => Some(format!("(insert {} nil)", self.term(item, depth))),
            (_, Predefined(&item), _) => self.apply("insert", &[item, sort], depth),
            (_, List(&item), _) => self.apply("(_ update-field item)", &[sort, item], depth),
            (_, Pair(_), _) => self.apply("(_ update-field raised)", &[sort, Bool], depth),
            _ => None,
        }
    }

    fn array_formula(&mut self, index: Sort, element: Sort, depth: u32) -> Option<String> {
        let sort = *self
            .family
            .sorts
            .iter()
            .find(|it| matches!(it, Array(i, e) if (**i, **e) == (index, element)))?;
        match (self.random.u8(..4), element) {
            (0, Bool) => self.any_of("union intersection setminus", &[sort; 2], depth),
            (1, Bool) => self.apply("complement", &[sort], depth),
            (0 | 1, Bits(_)) => {
                let name = self.word_of("bvadd bvand");
                self.apply(
                    &format!("(_ map ({name} ({element} {element}) {element}))"),
                    &[sort; 2],
                    depth,
                )
            }
            (2, _) => {
                let fitting = self.symbols.iter().find(|it| it.1 == [index] && it.2 == element)?;
                Some(format!("(_ as-array {})", fitting.0))
            }
            _ => {
                let name = format!("v{}", self.bound);
                self.symbols.push((name.clone(), vec![], index));
                self.bound += 1;
                let body = self.term(element, depth);
                self.bound -= 1;
                self.symbols.pop();
                Some(format!("(lambda (({name} {index})) {body})"))
            }
        }
    }
}
