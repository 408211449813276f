//! The result of a function that returns a set. It goes to a tuple store, which spills to disk.

use super::Value;
use pgrx::pg_sys;

pub struct Rows {
    info: pg_sys::FunctionCallInfo,
    result: *mut pg_sys::ReturnSetInfo,
    /// Holds one row's datums at a time. Null until there is a row: a valid geometry sets nothing up.
    scratch: pg_sys::MemoryContext,
}

/// A context under the current one, which an error cleans up.
pub(super) unsafe fn scratch_context() -> pg_sys::MemoryContext {
    unsafe {
        pg_sys::AllocSetContextCreateInternal(
            pg_sys::CurrentMemoryContext,
            c"valid3d row".as_ptr(),
            0,
            8 << 10,
            8 << 20,
        )
    }
}

impl Rows {
    /// # Safety
    /// `info` is a call frame that outlives the result.
    pub(super) unsafe fn new(info: pg_sys::FunctionCallInfo) -> Rows {
        unsafe {
            let result = (*info).resultinfo.cast::<pg_sys::ReturnSetInfo>();
            let mode = pg_sys::SetFunctionReturnMode::SFRM_Materialize;
            assert!(
                !result.is_null() && (*result).allowedModes & mode as i32 != 0,
                "a set is not accepted here"
            );
            (*result).returnMode = mode;
            Rows { info, result, scratch: std::ptr::null_mut() }
        }
    }

    unsafe fn start(&mut self) {
        unsafe {
            let result = &mut *self.result;
            let outer = pg_sys::MemoryContextSwitchTo((*result.econtext).ecxt_per_query_memory);
            let mut columns = std::ptr::null_mut();
            pg_sys::get_call_result_type(self.info, std::ptr::null_mut(), &mut columns);
            assert!(!columns.is_null(), "the function is not declared to return rows");
            let is_random =
                result.allowedModes & pg_sys::SetFunctionReturnMode::SFRM_Materialize_Random as i32 != 0;
            result.setDesc = columns;
            result.setResult = pg_sys::tuplestore_begin_heap(is_random, false, pg_sys::work_mem);
            pg_sys::MemoryContextSwitchTo(outer);
            self.scratch = scratch_context();
        }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = Value>) {
        // SAFETY: each value is converted to its column's type, and the number of columns is checked.
        unsafe {
            if self.scratch.is_null() {
                self.start();
            }
            let columns = (*self.result).setDesc;
            let outer = pg_sys::MemoryContextSwitchTo(self.scratch);
            let (mut datums, mut nulls) = super::value::row_datums(row, columns);
            // Building a large geometry and storing it are each long steps that cannot be cancelled.
            valid3d_core::cancel::poll();
            pg_sys::tuplestore_putvalues(
                (*self.result).setResult,
                columns,
                datums.as_mut_ptr(),
                nulls.as_mut_ptr(),
            );
            pg_sys::MemoryContextSwitchTo(outer);
            pg_sys::MemoryContextReset(self.scratch);
        }
        valid3d_core::cancel::poll();
    }
}

impl Drop for Rows {
    fn drop(&mut self) {
        if !self.scratch.is_null() && !std::thread::panicking() {
            // SAFETY: nothing refers to the context between rows.
            unsafe { pg_sys::MemoryContextDelete(self.scratch) }
        }
    }
}
