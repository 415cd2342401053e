//! Follows the assertion stack through a file, to find where each declaration's scope ends.

use crate::db::context::Standing;
use crate::incremental::document::Segment;
use crate::outline::Effect;

#[derive(Default)]
pub(crate) struct StackWalk {
    /// For each `push`: how many of its levels are open, and how many of `local` precede it.
    frames: Vec<(u32, usize)>,
    open_levels: u64,
    /// The positions of the declarations in scope.
    local: Vec<usize>,
    global: Vec<usize>,
    declares_globally: bool,
}

impl StackWalk {
    /// Takes the next command, and gives `end` the position of each declaration that it ends.
    #[inline]
    pub fn step(
        &mut self,
        position: usize,
        segment: &Segment,
        mut end: impl FnMut(usize),
    ) -> Option<Standing> {
        match segment.outline.effect {
            Effect::Push(levels) if levels > 0 => {
                self.frames.push((levels, self.local.len()));
                self.open_levels += u64::from(levels);
            }
            Effect::Pop(levels) if u64::from(levels) > self.open_levels => {
                return Some(Standing::Underflow { open: self.open_levels });
            }
            Effect::Pop(mut levels) => {
                self.open_levels -= u64::from(levels);
                while levels > 0
                    && let Some((held, keep)) = self.frames.pop()
                {
                    self.local.drain(keep..).for_each(&mut end);
                    self.frames.extend((held > levels).then(|| (held - levels, keep)));
                    levels = levels.saturating_sub(held);
                }
            }
            Effect::ResetAssertions => {
                self.local.drain(..).for_each(end);
                (self.frames, self.open_levels) = (Vec::new(), 0);
            }
            Effect::Reset => {
                let StackWalk { local, global, .. } = std::mem::take(self);
                local.into_iter().chain(global).for_each(end);
            }
            Effect::GlobalDeclarations(value) => self.declares_globally = value,
            _ if segment.outline.names.is_empty() => {}
            Effect::SetLogic(_) | Effect::Import => self.global.push(position),
            _ if self.declares_globally => self.global.push(position),
            _ => self.local.push(position),
        }
        None
    }
}
