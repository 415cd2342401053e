use super::mirror::Mirror;
use crate::answer::Reason;
use crate::finite::Problem;
use crate::limits::Limits;
pub(super) fn validate(_: &mut Mirror, _: Problem<'_>, _: &Limits) -> Result<(), Reason> {
    Ok(())
}
