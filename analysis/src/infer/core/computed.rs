//! Result sorts that take arithmetic on widths, or on the fields of tuples.

use smtls_terms::{Head, Sort};

use super::apply::Call;
use super::matching::join;
use super::sorts::theory_sort;
use crate::base::code::Code;
use crate::base::text::count;
use crate::base::theories::Builtin;
use crate::db::finding::Finding;
use crate::infer::{Checker, Typed};

fn tuple(fields: &[Sort]) -> Sort {
    theory_sort("Tuple", fields)
}

impl<'a> Checker<'a> {
    /// The arguments fit the operator's signature, and have no error.
    pub(in crate::infer) fn computed(
        &mut self,
        call: &Call<'_, 'a>,
        builtin: &Builtin,
        args: &[Typed],
    ) -> Option<Sort> {
        let width = |at: usize| args.get(at)?.sort.width().map(u64::from);
        let index = |at: usize| u64::from(call.indices[at]);
        let width = match builtin.name {
            "extract" => {
                let (high, low, width) = (index(0), index(1), width(0)?);
                if high >= width {
                    let message = format!(
                        "a vector of {width} bits has no bit {high}: its bits are {} to 0",
                        width - 1
                    );
                    let finding =
                        Finding::new(Code::InvalidIndex, call.id.indices[0].range(), message);
                    self.report(
                        finding.related(args[0].range, format!("this has sort `{}`", args[0].sort)),
                    );
                    return None;
                }
                if low > high {
                    let range = call.id.indices[0].range().cover(call.id.indices[1].range());
                    let finding = Finding::new(
                        Code::InvalidIndex,
                        range,
                        "`extract` takes the highest bit first",
                    );
                    self.report(finding.did_you_mean(format!("{low} {high}")));
                    return None;
                }
                high - low + 1
            }
            "repeat" => width(0)? * index(0),
            "zero_extend" | "sign_extend" => width(0)? + index(0),
            "mkbv" => args.len() as u64,
            "fp" => {
                return Some(self.float_sort([width(1)? as u32, width(2)? as u32 + 1], call.whole));
            }
            "to_fp" => {
                let bits = self.bit_vector_sort(index(0) + index(1), call.id.range);
                self.expect(args[0], bits, "the argument of this `to_fp`", None);
                return Some(self.float_sort([call.indices[0], call.indices[1]], call.id.range));
            }
            "fp.to_ieee_bv" | "to_ieee_bv" => args[0]
                .sort
                .args()
                .iter()
                .map(|size| size.as_index().map(u64::from))
                .sum::<Option<u64>>()?,
            _ => return self.tuple_result(call, builtin.name, args),
        };
        Some(self.bit_vector_sort(width, call.whole))
    }

    /// The fields of a tuple, or of the tuples in a relation or a table.
    fn fields(&mut self, arg: Typed, is_collection: bool) -> Option<&'static [Sort]> {
        let sort = if is_collection { *arg.sort.args().first()? } else { arg.sort };
        if sort.head() == Some(&Head::Theory("Tuple")) {
            return Some(sort.args());
        }
        let expected = if is_collection { "hold tuples" } else { "be a tuple" };
        let message = format!("this must {expected}, but is `{}`", arg.sort.brief());
        self.report(Finding::new(Code::SortMismatch, arg.range, message));
        None
    }

    fn field(&mut self, call: &Call<'_, 'a>, at: usize, fields: &[Sort]) -> Option<Sort> {
        let field = fields.get(call.indices[at] as usize).copied();
        if field.is_none() {
            let message =
                format!("the tuple has {}, numbered from 0", count(fields.len(), "field"));
            self.report(Finding::new(Code::InvalidIndex, call.id.indices[at].range(), message));
        }
        field
    }

    fn joinable(
        &mut self,
        call: &Call<'_, 'a>,
        left: Option<&Sort>,
        right: Option<&Sort>,
    ) -> Option<Sort> {
        let common = left.zip(right).and_then(|(&left, &right)| join(left, right));
        if common.is_none() {
            self.report(Finding::new(
                Code::SortMismatch,
                call.whole,
                "the joined fields must exist, and have one sort",
            ));
        }
        common
    }

    fn tuple_result(&mut self, call: &Call<'_, 'a>, name: &str, args: &[Typed]) -> Option<Sort> {
        let (family, operation) = name.split_once('.')?;
        let is_collection = family != "tuple";
        let left = self.fields(args[0], is_collection)?;
        let fields: Vec<Sort> = match operation {
            "select" => return self.field(call, 0, left),
            "update" => {
                let field = self.field(call, 0, left)?;
                self.expect(args[1], field, "the new field", None);
                left.to_vec()
            }
            "project" => (0..call.indices.len())
                .map(|at| self.field(call, at, left))
                .collect::<Option<_>>()?,
            "transpose" => left.iter().rev().copied().collect(),
            "join" if family == "rel" => {
                let right = self.fields(args[1], true)?;
                self.joinable(call, left.last(), right.first())?;
                [&left[..left.len() - 1], &right[1..]].concat()
            }
            _ => {
                let right = self.fields(args[1], true)?;
                for pair in call.indices.chunks(2) {
                    let second = pair.get(1).and_then(|&at| right.get(at as usize));
                    self.joinable(call, left.get(pair[0] as usize), second)?;
                }
                [left, right].concat()
            }
        };
        Some(match family {
            "rel" => theory_sort("Set", &[tuple(&fields)]),
            "table" => theory_sort("Bag", &[tuple(&fields)]),
            _ => tuple(&fields),
        })
    }
}
