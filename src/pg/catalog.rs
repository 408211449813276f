//! What PostGIS knows about an SRID.

use super::query::with_catalog_path;
use super::{Argument, Column, query};
use pgrx::pg_sys;
use std::cell::RefCell;
use std::collections::BTreeMap;
use valid3d_core::Result;
use valid3d_core::formats::crs_text;
use valid3d_core::geometry::{Bounds, Crs, Vec3};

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

/// The box around the area that an SRID is meant for. PostGIS knows it from version 3.4.
pub fn area_of_use(srid: i32) -> Result<Option<Bounds>> {
    thread_local!(static CACHE: RefCell<StatementCache<Option<Bounds>>> = const { StatementCache::new() });
    if srid == 0 {
        return Ok(None);
    }
    StatementCache::get(&CACHE, srid, || {
        let (postgis, is_geographic) = (postgis_schema()?, crs_of(srid)?.geographic.is_some());
        let mut found = None;
        with_catalog_path(|| {
            let mut is_offered = false;
            let sql = "SELECT oid FROM pg_proc WHERE proname = 'postgis_srs' AND pronamespace = (SELECT extnamespace FROM pg_extension WHERE extname = 'postgis')";
            query(sql, "srid", [], |[]| {
                is_offered = true;
                Ok(())
            })?;
            if !is_offered {
                return Ok(());
            }
            let sql = format!("{AREA_OF_USE} AND known.srid = {srid}");
            query(&sql.replace("$postgis", &postgis), "srid", [Column::Geometry("area")], |[area]| {
                let area = area.map(Argument::geometry).transpose()?.map(|area| area.bounds());
                found = area
                    .filter(|area| area.size().is_finite())
                    .map(|area| unlimited_where_unknown(area, is_geographic));
                Ok(())
            })
            .map(drop)
        })?;
        Ok(found)
    })
}

/// The whole world limits nothing, and cannot be projected. Earth-centred axes have no such area.
const AREA_OF_USE: &str = "\
    SELECT $postgis.st_transform($postgis.st_segmentize($postgis.st_makeenvelope( \
        west, south, CASE WHEN east < west THEN east + 360 ELSE east END, north, 4326), 0.25::float8), known.srid) AS area \
    FROM $postgis.spatial_ref_sys AS known, $postgis.postgis_srs(known.auth_name::text, known.auth_srid::text) AS srs, \
        $postgis.st_x(srs.point_sw) AS west, $postgis.st_y(srs.point_sw) AS south, \
        $postgis.st_x(srs.point_ne) AS east, $postgis.st_y(srs.point_ne) AS north \
    WHERE north - south < 175 AND north > south AND known.srtext !~ '^(GEOCCS|GEODCRS|VERT)'";

/// Height has no limit, and neither has a longitude that goes round the antimeridian.
fn unlimited_where_unknown(area: Bounds, is_geographic: bool) -> Bounds {
    let wraps = is_geographic && (area.max.x > 180.0 || area.size().x > 350.0);
    let slack = Vec3::new(if wraps { f64::INFINITY } else { 0.0 }, 0.0, f64::INFINITY);
    Bounds { min: area.min - slack, max: area.max + slack }
}
