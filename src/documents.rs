//! Files as rows.

use crate::pg::{self, Argument, Rows, Value, crs_of};
use valid3d_core::Result;
use valid3d_core::formats::document::{self, Host, Problem, Record, Source};
use valid3d_core::formats::read_cjdb;
use valid3d_core::geometry::{Code, Crs};

fn read(document: Argument, srid: Option<i32>, host: &mut dyn Host) -> Result<()> {
    match document.is_bytea() {
        true => document::read(Source::Bytes(document.bytes()), srid, host),
        false => document::read(Source::Text(&document.str()), srid, host),
    }
}

/// `lod`, `primitive`, `geom` and `voids`.
fn geometry_columns(record: Record) -> [Value; 4] {
    let (lod, primitive) = (record.lod.clone(), record.primitive);
    let (geometry, voids) = record.into_columns();
    [
        lod.into(),
        primitive.name().into(),
        geometry.into(),
        Some(voids).filter(|voids| !voids.is_empty()).into(),
    ]
}

struct Loader<'a> {
    rows: &'a mut Rows,
    without_geometry: usize,
}

impl Host for Loader<'_> {
    fn crs(&mut self, srid: i32) -> Result<Crs> {
        crs_of(srid)
    }

    fn notice(&mut self, message: &str) {
        pg::notice(message);
    }

    fn feature(&mut self, records: Vec<Record>) -> Result<()> {
        for mut record in records {
            let owner = std::mem::take(&mut record.owner);
            self.rows.push(
                [owner.id, owner.parent, owner.kind]
                    .map(Value::from)
                    .into_iter()
                    .chain(geometry_columns(record)),
            );
        }
        Ok(())
    }

    fn problem(&mut self, problem: Problem) -> Result<()> {
        self.without_geometry += 1;
        if problem.code == Code::PrimitiveNoGeometry { Ok(()) } else { Err(problem.into()) }
    }
}

sql_function! {
    fn st_read_3d(call) {
        call.rows(|rows| {
            let Some(document) = call.get(0) else { return Ok(()) };
            let mut loader = Loader { rows, without_geometry: 0 };
            read(document, call.get(1).map(Argument::integer), &mut loader)?;
            if loader.without_geometry > 0 {
                let count = loader.without_geometry;
                pg::notice(&format!("features that gave no row for want of 3D geometry: {count}; st_validate_document lists them as 906"));
            }
            Ok(())
        })
    }

    fn st_from_cjdb(call) {
        call.rows(|rows| {
            let Some(json) = call.text(0) else { return Ok(()) };
            let records = read_cjdb(&json, call.get(1).map_or(0, Argument::integer))?;
            records.into_iter().for_each(|record| rows.push(geometry_columns(record)));
            Ok(())
        })
    }
}
