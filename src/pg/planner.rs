//! Help for the planner.

use super::{Call, Value};
use pgrx::pg_sys::{self, NodeTag};

/// Rewrites a call so that postgres_fdw will send it to a shard. It holds back any call that has a
/// collation, as a text constant gives it, or a `geometry[]` constant, as the default for `voids` is.
/// The collation means nothing to these functions, and a missing last argument reads as NULL.
pub fn simplify_for_shipping(call: &Call) -> Value {
    // SAFETY: the planner passes a request node, and each cast follows a check of the node's tag.
    unsafe {
        let request =
            call.get(0).map_or(std::ptr::null_mut(), |request| request.datum.cast_mut_ptr::<pg_sys::Node>());
        if request.is_null() || (*request).type_ != NodeTag::T_SupportRequestSimplify {
            return Value::Pointer(std::ptr::null_mut());
        }
        let given = (*request.cast::<pg_sys::SupportRequestSimplify>()).fcall;
        let simpler = &mut *pg_sys::copyObjectImpl(given.cast()).cast::<pg_sys::FuncExpr>();
        simpler.inputcollid = pg_sys::InvalidOid;
        let count = (*simpler.args).length;
        let last = (*(*simpler.args).elements.add(count as usize - 1)).ptr_value.cast::<pg_sys::Const>();
        if (*last).xpr.type_ == NodeTag::T_Const
            && (*last).constisnull
            && pg_sys::get_element_type((*last).consttype) != pg_sys::InvalidOid
        {
            simpler.args = pg_sys::list_truncate(simpler.args, count - 1);
        }
        Value::Pointer(std::ptr::from_mut(simpler).cast())
    }
}
