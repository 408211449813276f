//! Tallies and drawings.

use crate::input;
use crate::pg::{Argument, Value};
use crate::validation::sorted_codes;
use std::collections::BTreeMap;
use valid3d_core::drawing;

sql_function! {
    fn valid3d_tally_of(call) {
        let Some(codes) = sorted_codes(call)? else { return Ok(Value::Null) };
        let by_code = codes.chunk_by(PartialEq::eq).flat_map(|same| [i64::from(same[0]), 1, same.len() as i64]);
        Ok([0, 1, i64::from(!codes.is_empty())].into_iter().chain(by_code).collect::<Vec<_>>().into())
    }

    fn valid3d_add_tallies(call) {
        let mut sums: BTreeMap<i64, [i64; 2]> = BTreeMap::new();
        for tally in (0..2).filter_map(|index| call.get(index)?.elements()) {
            let numbers: Vec<i64> = tally.into_iter().flatten().filter_map(Argument::whole_number).collect();
            for &[code, features, errors] in numbers.as_chunks().0 {
                let sum = sums.entry(code).or_default();
                *sum = [sum[0].saturating_add(features), sum[1].saturating_add(errors)];
            }
        }
        Ok(sums.into_iter().flat_map(|(code, [features, errors])| [code, features, errors]).collect::<Vec<_>>().into())
    }

    fn st_solid_svg(call) {
        let Some(mut geometry) = input::geometry(call, 0)? else { return Ok(Value::Null) };
        let mut evidence = input::geometry(call, 1)?;
        evidence.iter().try_for_each(|evidence| input::same_srid("evidence", evidence.srid, geometry.srid))?;
        input::measurable(&mut [&mut geometry].into_iter().chain(&mut evidence).collect::<Vec<_>>(), &Default::default())?;
        Ok(drawing::svg(&geometry, evidence.as_ref()).into())
    }
}
