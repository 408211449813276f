//! The trigger that keeps an error table in step. Its statements come from `valid3d_log_plan`.

use crate::pg::{Argument, Column, Event, Statement, Trigger, Value, as_role, query, schema_generation};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use valid3d_core::Result;

struct LogPlan {
    role: u32,
    keys: Vec<String>,
    column: [String; 1],
    refresh: Statement,
    forget: Statement,
    rekey: Statement,
    prune: Statement,
}

impl LogPlan {
    /// `None` for a trigger whose rule is gone, as on a partition that was detached.
    fn read(trigger: &Trigger) -> Result<Option<LogPlan>> {
        let sql = format!("SELECT * FROM {}.valid3d_log_plan({})", trigger.function_schema(), trigger.oid());
        let columns = ["keys", "role", "col", "refresh", "forget", "rekey", "prune"].map(Column::Required);
        let mut plan = None;
        let on_row = |[keys, texts @ ..]: [Option<Argument>; 7]| {
            let keys = keys
                .and_then(Argument::elements)
                .into_iter()
                .flatten()
                .flatten()
                .map(Argument::text)
                .collect();
            let [role, column, statements @ ..] =
                texts.map(|text| text.map(Argument::text).unwrap_or_default());
            let [refresh, forget, rekey, prune] = statements.map(Statement::new);
            let role = role.parse().expect("an OID prints as a number");
            plan = Some(LogPlan { role, keys, column: [column], refresh, forget, rekey, prune });
            Ok(())
        };
        as_role(trigger.table_owner(), || query(&sql, "the rule", columns, on_row))?;
        Ok(plan)
    }

    /// Kept until any table changes: names and owners are part of a plan.
    fn of(trigger: &Trigger) -> Result<Option<Rc<LogPlan>>> {
        type Plans = BTreeMap<u32, Rc<LogPlan>>;
        // Never dropped: at exit, the server's memory is gone before Rust's thread-locals are.
        thread_local!(static CACHE: &'static RefCell<(u64, Plans)> = Box::leak(Box::default()));
        let (cache, generation) = (CACHE.with(|cache| *cache), schema_generation());
        if cache.borrow().0 != generation {
            drop(cache.replace((generation, Plans::new())));
        }
        if let Some(plan) = cache.borrow().1.get(&trigger.oid()) {
            return Ok(Some(Rc::clone(plan)));
        }
        let plan = LogPlan::read(trigger)?.map(Rc::new);
        cache.borrow_mut().1.extend(plan.clone().map(|plan| (trigger.oid(), plan)));
        Ok(plan)
    }

    fn follow(&self, trigger: &Trigger) {
        let key = || trigger.values(&self.keys, false);
        match trigger.event() {
            Event::Truncate => _ = self.prune.run(&[]),
            Event::Insert => _ = self.refresh.run(&key()),
            Event::Delete => self.forget(&key()),
            Event::Update => self.follow_update(trigger),
        }
    }

    fn forget(&self, key: &[Option<Argument>]) {
        // Another trigger may have put a new row under the key already, and those were its faults.
        if self.forget.run(key) > 0 {
            self.refresh.run(key);
        }
    }

    fn follow_update(&self, trigger: &Trigger) {
        let versions = |columns| [false, true].map(|is_new| trigger.values(columns, is_new));
        let changed = |[old, new]: &[Vec<Option<Argument>>; 2]| {
            old.iter().zip(new).any(|(old, new)| differs(*old, *new))
        };
        let keys = versions(&self.keys);
        if changed(&keys) {
            // A row with nothing to move may be one that a running audit has yet to reach, and now never will.
            if !changed(&versions(&self.column)) && self.rekey.run(&keys.concat()) > 0 {
                return;
            }
            self.forget(&keys[0]);
        }
        self.refresh.run(&keys[1]);
    }
}

fn differs(old: Option<Argument>, new: Option<Argument>) -> bool {
    old.zip(new).map_or(old.is_some() != new.is_some(), |(old, new)| !old.is_identical(new))
}

sql_function! {
    fn valid3d_differs(call) {
        Ok(differs(call.get(0), call.get(1)).into())
    }

    fn valid3d_log(call) {
        let trigger = Trigger::of(call)?;
        if let Some(plan) = LogPlan::of(&trigger)? {
            as_role(plan.role, || {
                plan.follow(&trigger);
                Ok(())
            })?;
        }
        Ok(Value::Pointer(std::ptr::null_mut()))
    }
}
