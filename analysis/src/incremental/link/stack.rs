//! Follows the assertion stack through a file, to find where each declaration's scope ends.

use smtls_terms::Scoped;

use crate::db::context::Standing;
use crate::incremental::document::Segment;
use crate::outline::Effect;

#[derive(Default)]
pub(crate) struct StackWalk {
    depth: u64,
    /// The positions of the declarations in scope.
    declarations: Scoped<usize>,
    declares_globally: bool,
}

impl StackWalk {
    /// Takes the next command, and gives `end` the position of each declaration that it ends.
    #[inline]
    pub fn step(
        &mut self,
        position: usize,
        segment: &Segment,
        end: impl FnMut(usize),
    ) -> Option<Standing> {
        match segment.outline.effect {
            Effect::Push(levels) => self.depth += u64::from(levels),
            Effect::Pop(levels) if u64::from(levels) > self.depth => {
                return Some(Standing::Underflow { open: self.depth });
            }
            Effect::Pop(levels) => {
                self.depth -= u64::from(levels);
                self.declarations.remove_from(self.depth + 1).for_each(end);
            }
            Effect::ResetAssertions => {
                self.depth = 0;
                self.declarations.remove_from(0).for_each(end);
            }
            Effect::Reset => std::mem::take(self).declarations.iter().copied().for_each(end),
            Effect::GlobalDeclarations(value) => self.declares_globally = value,
            _ if segment.outline.names.is_empty() => {}
            Effect::SetLogic(_) | Effect::Import => self.declarations.add(None, [position]),
            _ => self.declarations.add((!self.declares_globally).then_some(self.depth), [position]),
        }
        None
    }
}
