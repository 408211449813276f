//! What PostGIS knows about an SRID.

use super::{Column, query};
use pgrx::pg_sys;
use std::cell::RefCell;
use std::collections::BTreeMap;
use valid3d_core::Result;
use valid3d_core::formats::crs_text;
use valid3d_core::geometry::Crs;

/// Answers that hold for one statement of the client: long enough to ask once for a whole table, and short
/// enough to see an SRID that a restore, or the user, has just defined.
struct StatementCache<T> {
    statement: pg_sys::TimestampTz,
    by_srid: BTreeMap<i32, T>,
}

type Cache<T> = std::thread::LocalKey<RefCell<StatementCache<T>>>;

impl<T: Copy> StatementCache<T> {
    const fn new() -> RefCell<Self> {
        RefCell::new(StatementCache { statement: 0, by_srid: BTreeMap::new() })
    }

    fn get(cache: &'static Cache<T>, srid: i32, look_up: impl FnOnce() -> Result<T>) -> Result<T> {
        // SAFETY: reads a variable.
        let statement = unsafe { pg_sys::GetCurrentStatementStartTimestamp() };
        let known = cache.with_borrow_mut(|cache| {
            if std::mem::replace(&mut cache.statement, statement) != statement {
                cache.by_srid.clear();
            }
            cache.by_srid.get(&srid).copied()
        });
        known.map_or_else(
            || look_up().inspect(|&found| _ = cache.with_borrow_mut(|c| c.by_srid.insert(srid, found))),
            Ok,
        )
    }
}

/// The quoted schema of PostGIS, whatever the search path is.
fn postgis_schema() -> Result<String> {
    let sql = "SELECT extnamespace::pg_catalog.regnamespace AS schema FROM pg_catalog.pg_extension \
               WHERE extname OPERATOR(pg_catalog.=) 'postgis'";
    let mut schema = String::new();
    query(sql, "srid", [Column::Required("schema")], |[name]| {
        schema = name.map(|name| name.text()).unwrap_or_default();
        Ok(())
    })?;
    Ok(schema)
}

/// An SRID that is 0 or unknown is taken as metres.
pub fn crs_of(srid: i32) -> Result<Crs> {
    thread_local!(static CACHE: RefCell<StatementCache<Crs>> = const { StatementCache::new() });
    if srid == 0 {
        return Ok(Crs::METRES);
    }
    StatementCache::get(&CACHE, srid, || {
        let table = format!("{}.spatial_ref_sys", postgis_schema()?);
        let sql = format!("SELECT srtext, proj4text FROM {table} WHERE srid OPERATOR(pg_catalog.=) {srid}");
        let mut crs = Crs::METRES;
        query(&sql, "srid", [Column::Required("srtext"), Column::Required("proj4text")], |columns| {
            let [wkt, proj] = columns.map(|column| column.map(|column| column.text()).unwrap_or_default());
            crs = crs_text::parse(&wkt, &proj);
            Ok(())
        })?;
        Ok(crs)
    })
}
