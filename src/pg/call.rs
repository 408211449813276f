//! One call of a SQL function.

use super::{Argument, Rows, Value};
use pgrx::pg_sys;
use valid3d_core::Result;

pub struct Call {
    pub(super) info: pg_sys::FunctionCallInfo,
}

impl Call {
    /// # Safety
    /// `info` is a call frame that outlives the result.
    pub(super) unsafe fn new(info: pg_sys::FunctionCallInfo) -> Call {
        Call { info }
    }

    /// The argument at `index`, or `None` if it is NULL.
    pub fn get(&self, index: usize) -> Option<Argument<'_>> {
        // SAFETY: the frame holds `nargs` arguments, which live as long as the call.
        unsafe {
            let argument = (*self.info).args.as_slice((*self.info).nargs as usize).get(index)?;
            (!argument.isnull).then(|| Argument::new(argument.value, self.argument_type(index)))
        }
    }

    pub fn float(&self, index: usize) -> Option<f64> {
        self.get(index).map(|argument| argument.float())
    }

    pub fn text(&self, index: usize) -> Option<String> {
        self.get(index).map(|argument| argument.text())
    }

    fn argument_type(&self, index: usize) -> pg_sys::Oid {
        // SAFETY: `flinfo` is set for every call through the function manager.
        unsafe {
            let function = (*self.info).flinfo;
            let from_expression = pg_sys::get_fn_expr_argtype(function, index as i32);
            if from_expression != pg_sys::InvalidOid {
                return from_expression;
            }
            let (mut types, mut count) = (std::ptr::null_mut(), 0);
            pg_sys::get_func_signature((*function).fn_oid, &mut types, &mut count);
            if index < count as usize { *types.add(index) } else { pg_sys::InvalidOid }
        }
    }

    /// Returns the rows that `produce` pushes, from a function declared to return a set.
    pub fn rows(&self, produce: impl FnOnce(&mut Rows) -> Result<()>) -> Result<Value> {
        // SAFETY: the frame is valid.
        produce(&mut unsafe { Rows::new(self.info) }).map(|()| Value::Null)
    }

    pub(super) fn finish(&self, value: Value) -> pg_sys::Datum {
        // SAFETY: the value is converted to the type that the function is declared to return.
        unsafe {
            let datum = value.into_datum(|| pg_sys::get_func_rettype((*(*self.info).flinfo).fn_oid));
            (*self.info).isnull = datum.is_none();
            datum.unwrap_or(pg_sys::Datum::from(0))
        }
    }
}
